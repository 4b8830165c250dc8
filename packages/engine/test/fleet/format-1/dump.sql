-- Format 1, as make.mjs left it. Every later release must open this and finish its runs.
CREATE SCHEMA IF NOT EXISTS "provisio";

CREATE SEQUENCE "provisio"."feed_positions" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1;
CREATE TABLE "provisio"."accounts" (
	"id" text PRIMARY KEY NOT NULL,
	"status" text DEFAULT 'provisioning' NOT NULL,
	"input" jsonb,
	"wanted" jsonb,
	"turns" integer DEFAULT 1 NOT NULL,
	"open_runs" integer DEFAULT 1 NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE "provisio"."encryption_keys" (
	"fingerprint" text PRIMARY KEY NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE "provisio"."journal" (
	"run_id" text NOT NULL,
	"sequence" integer NOT NULL,
	"events" jsonb NOT NULL,
	"arrival" bigint GENERATED ALWAYS AS IDENTITY (sequence name "provisio"."journal_arrival_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"position" bigint,
	CONSTRAINT "journal_run_id_sequence_pk" PRIMARY KEY("run_id","sequence")
);

CREATE TABLE "provisio"."permits" (
	"name" text NOT NULL,
	"slot" integer NOT NULL,
	"holder" text NOT NULL,
	"free_at" timestamp with time zone NOT NULL,
	CONSTRAINT "permits_name_slot_pk" PRIMARY KEY("name","slot")
);

CREATE TABLE "provisio"."provider_pauses" (
	"provider" text PRIMARY KEY NOT NULL,
	"reason" text NOT NULL,
	"until" timestamp with time zone NOT NULL
);

CREATE TABLE "provisio"."provider_step_changes" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "provisio"."provider_step_changes_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"change" jsonb NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE "provisio"."provider_steps" (
	"provider" text NOT NULL,
	"step_name" text NOT NULL,
	"method_name" text NOT NULL,
	"triggers_success" jsonb NOT NULL,
	"triggers_failure" jsonb NOT NULL,
	"default_success" jsonb NOT NULL,
	"default_failure" jsonb NOT NULL,
	"edited" boolean DEFAULT false NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "provider_steps_provider_step_name_pk" PRIMARY KEY("provider","step_name")
);

CREATE TABLE "provisio"."resource_references" (
	"account_id" text NOT NULL,
	"resource_key" text NOT NULL,
	"name" text NOT NULL,
	"retired" boolean NOT NULL,
	"asked" jsonb,
	CONSTRAINT "resource_references_account_id_resource_key_pk" PRIMARY KEY("account_id","resource_key")
);

CREATE TABLE "provisio"."resources" (
	"key" text PRIMARY KEY NOT NULL,
	"account_id" text,
	"name" text NOT NULL,
	"provider" text NOT NULL,
	"type" text NOT NULL,
	"kind" text NOT NULL,
	"status" text NOT NULL,
	"retired" boolean DEFAULT false NOT NULL,
	"remote_id" text,
	"input" jsonb,
	"state" jsonb,
	"version" integer NOT NULL,
	"needs" jsonb,
	"details" jsonb,
	"shared_key" text,
	"held_by" text,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE "provisio"."runs" (
	"id" text PRIMARY KEY NOT NULL,
	"account_id" text NOT NULL,
	"turn" integer NOT NULL,
	"operation" text NOT NULL,
	"status" text NOT NULL,
	"request" jsonb NOT NULL,
	"request_id" text,
	"providers" jsonb NOT NULL,
	"bulk" boolean NOT NULL,
	"fence" integer NOT NULL,
	"lease_until" timestamp with time zone,
	"wake_at" timestamp with time zone,
	"inbox" jsonb DEFAULT '[]' NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"finished_at" timestamp with time zone
);

CREATE TABLE "provisio"."signals" (
	"account_id" text NOT NULL,
	"name" text NOT NULL,
	"payload" jsonb,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "signals_account_id_name_pk" PRIMARY KEY("account_id","name")
);

CREATE INDEX "journal_feed" ON "provisio"."journal" USING btree ("position","arrival");
CREATE INDEX "provider_steps_edited" ON "provisio"."provider_steps" USING btree ("provider","step_name") WHERE edited or triggers_success <> default_success or triggers_failure <> default_failure;
CREATE INDEX "resource_references_resource" ON "provisio"."resource_references" USING btree ("resource_key");
CREATE INDEX "resources_account" ON "provisio"."resources" USING btree ("account_id");
CREATE UNIQUE INDEX "resources_shared" ON "provisio"."resources" USING btree ("name","shared_key") WHERE shared_key is not null and status not in ('missing', 'abandoned');
CREATE UNIQUE INDEX "runs_account" ON "provisio"."runs" USING btree ("account_id","turn");
CREATE UNIQUE INDEX "runs_request" ON "provisio"."runs" USING btree ("request_id") WHERE request_id is not null;
CREATE INDEX "runs_due" ON "provisio"."runs" USING btree ("bulk","wake_at") WHERE wake_at is not null;
CREATE INDEX "runs_leased" ON "provisio"."runs" USING btree ("lease_until") WHERE lease_until is not null;
CREATE INDEX "runs_status" ON "provisio"."runs" USING btree ("status","id") WHERE status <> 'succeeded';
CREATE TABLE provisio.migrations (format integer primary key, applied_at timestamptz not null default now());
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('finished', 'active', '{"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.xrF/vWyINBHvZEetR38QnJf7fiHJxctEryWMWLWitBBe2C2yOz0Bcid+9Y5Gr8eOT7GFScWF"}}', '{"targets": ["things.mailbox"]}', '1', '0', '2026-12-18T21:54:23.548186+00:00', '2026-12-18T21:54:26.637911+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-made', 'provisioning', NULL, NULL, '2', '2', '2026-12-18T21:54:27.843375+00:00', '2026-12-18T21:54:27.843375+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-rolled-back', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T21:54:27.175243+00:00', '2026-12-18T21:54:27.43164+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-updated', 'active', '{"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.NwY7g7faOGCmIAZaRYTrj5s/BaexUwn43n3US2SVVmda+CQJWdBFBTe8LXf5ON19DdhleIRM"}}', '{"targets": ["things.mailbox"]}', '2', '1', '2026-12-18T21:54:27.485937+00:00', '2026-12-18T21:54:27.629394+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('in-doubt', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T21:54:26.937704+00:00', '2026-12-18T21:54:27.150087+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('waiting', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T21:54:26.664552+00:00', '2026-12-18T21:54:26.831287+00:00');
INSERT INTO provisio.encryption_keys OVERRIDING SYSTEM VALUE VALUES ('6efb00fd73cb', '2026-12-18T21:54:23.459525+00:00');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '0', '[{"at": 1797630866102, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.rqGRbr+l9fKHzJ1mv2qAg6IVFkRSoKf/A/dY9EbNxsGxVHoXy1gmIcdjlFEtNTmK6fYVNuxs"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797630866102, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '1', '1');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '1', '[{"at": 1797630866170, "name": "things::create-team", "step": 0, "type": "reserved", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "resource": "things.team"}]', '2', '2');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '2', '[{"at": 1797630866203, "name": "things::create-team", "step": 0, "type": "intent", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "resource": "things.team"}]', '3', '3');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '3', '[{"at": 1797630866552, "name": "things::create-team", "step": 0, "type": "done", "effect": "created", "remoteId": "t1", "resource": "things.team"}, {"at": 1797630866553, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5icd3p0680bqh6ie8", "type": "user", "verb": "create", "input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.aNYQ9iV9+XWeDoqv3rBBTBav7cERPbJx9rHEJcr3ewiRJzo7s5/xYORlzIvw5pg/Ma+AHHZu"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '4', '4');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '4', '[{"at": 1797630866610, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t2", "resource": "things.user"}, {"at": 1797630866610, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5icd5i0tdr4i035bf", "type": "mailbox", "verb": "create", "input": {"name": "finished"}, "needs": [{"key": "1ka5icd3p0680bqh6ie8", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '5', '5');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '5', '[{"at": 1797630866622, "name": "things::create-mailbox", "step": 2, "type": "done", "effect": "created", "remoteId": "t3", "resource": "things.mailbox"}, {"at": 1797630866622, "name": "things::create-badge", "step": 3, "type": "intent", "change": {"key": "1ka5icd5u0m4lli68n17", "type": "badge", "verb": "create", "input": {"name": "finished"}, "needs": [{"key": "1ka5icd3p0680bqh6ie8", "alias": "user"}], "version": 1}, "resource": "things.badge"}]', '6', '6');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', '6', '[{"at": 1797630866634, "name": "things::create-badge", "step": 3, "type": "done", "effect": "created", "remoteId": "t4", "resource": "things.badge"}, {"at": 1797630866635, "type": "rested", "status": "succeeded"}]', '7', '7');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icd770h715rmved4', '0', '[{"at": 1797630866682, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.ha37pVDQFVimaKxIWqfeiQNkUYhzNfuzgw2BZ5rVwbzYP0EechVyiX30qRrtnB560YBqpLwP"}}, "wanted": {"targets": ["things.licence"]}, "accountStatus": "provisioning"}, {"at": 1797630866682, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-licence", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.licence"}]}]', '8', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icd770h715rmved4', '1', '[{"at": 1797630866709, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '9', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icd770h715rmved4', '2', '[{"at": 1797630866729, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5icd990truvlbr4fj", "type": "user", "verb": "create", "input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.T8bWi1exaJHlwqIkxBCYzH7wsD9CUDYzBNUuKselOefWo5fDsvH+koc6wLkJzCawrQ7Fayl8"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '10', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icd770h715rmved4', '3', '[{"at": 1797630866785, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t5", "resource": "things.user"}]', '11', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icd770h715rmved4', '4', '[{"at": 1797630866829, "name": "things::create-licence", "step": 2, "type": "waiting", "signal": "terms", "resource": "things.licence"}, {"at": 1797630866829, "type": "rested", "status": "waiting"}]', '12', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', '0', '[{"at": 1797630866991, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.KlBci6cdDNcZ3UZz8vZftYAzz/DuaNoMygBGgPpPBTSXyvlYWxvEEHFExdHK3zLJ3EPV2v7u"}}, "wanted": {"targets": ["things.card"]}, "accountStatus": "provisioning"}, {"at": 1797630866991, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-card", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.card"}]}]', '13', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', '1', '[{"at": 1797630867016, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '14', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', '2', '[{"at": 1797630867026, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5icdii028g08cv99q", "type": "user", "verb": "create", "input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.hv37vDsQl3VKUIseUKkkoBGTLi01F8L5TRHIKc2HCRXXbk5qRTGhY6dMD3TeZpjUUvaUlEvj"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '15', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', '3', '[{"at": 1797630867037, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t6", "resource": "things.user"}, {"at": 1797630867037, "name": "things::create-card", "step": 2, "type": "intent", "change": {"key": "1ka5icdit0ispumd16j6", "type": "card", "verb": "create", "input": {"name": "in-doubt"}, "needs": [{"key": "1ka5icdii028g08cv99q", "alias": "user"}], "version": 1}, "resource": "things.card"}]', '16', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', '4', '[{"at": 1797630867052, "why": "retry", "name": "things::create-card", "step": 2, "type": "sleeping", "until": 1797630867053, "counted": true, "problem": {"code": "unknown", "step": "things::create-card", "message": "things::create-card: POST /card got no whole reply: read ECONNRESET.", "resource": "things.card"}, "unknown": true, "resource": "things.card"}]', '17', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', '5', '[{"at": 1797630867137, "name": "things::create-card", "step": 2, "type": "halted", "inDoubt": true, "problem": {"code": "unknown", "step": "things::create-card", "message": "things::create-card: The outcome is unknown (POST /card got no whole reply: read ECONNRESET.), and the plugin cannot look for a card. A card for key 1ka5icdit0ispumd16j6 may exist at things. Check, then run: provisio runs resolve 1ka5icdfo0a7tadktma3 --adopt ID | --not-created | --abandon", "resource": "things.card"}, "resource": "things.card"}, {"at": 1797630867137, "type": "rested", "status": "needs-attention"}]', '18', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '0', '[{"at": 1797630867186, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.lQPfinZWalXv+pNp6pVEwmrJ5kH/xBDoLzVxp8OioC+EOzxwUh50xe9LZlT67Yc0xCqQk8y8"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797630867186, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '19', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '1', '[{"at": 1797630867197, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '20', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '2', '[{"at": 1797630867218, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5icdoi0uc05r3fi39", "type": "user", "verb": "create", "input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.rEXjQZBWeljHHWOlIsgcORVG6mnVdT274U3svRVQfS6saWImCaPrGqgvELQzogE02xdEB3cG"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '21', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '3', '[{"at": 1797630867242, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t8", "resource": "things.user"}, {"at": 1797630867242, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5icdpa0t4mn70v6g8", "type": "mailbox", "verb": "create", "input": {"name": "half-rolled-back"}, "needs": [{"key": "1ka5icdoi0uc05r3fi39", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '22', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '4', '[{"at": 1797630867261, "name": "things::create-mailbox", "step": 2, "type": "done", "effect": "created", "remoteId": "t9", "resource": "things.mailbox"}, {"at": 1797630867261, "name": "things::create-badge", "step": 3, "type": "intent", "change": {"key": "1ka5icdpt0e9e44st01e", "type": "badge", "verb": "create", "input": {"name": "half-rolled-back"}, "needs": [{"key": "1ka5icdoi0uc05r3fi39", "alias": "user"}], "version": 1}, "resource": "things.badge"}]', '23', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '5', '[{"at": 1797630867292, "name": "things::create-badge", "step": 3, "type": "failed", "problem": {"code": "refused", "step": "things::create-badge", "message": "things::create-badge: POST /badge answered 400.", "resource": "things.badge"}, "resource": "things.badge"}, {"at": 1797630867292, "type": "stage", "stage": "rollback", "steps": [{"key": "1ka5icdpa0t4mn70v6g8", "name": "things::delete-mailbox", "task": "remove", "after": [], "resource": "things.mailbox"}, {"key": "1ka5icdoi0uc05r3fi39", "name": "things::delete-user", "task": "remove", "after": [0], "resource": "things.user"}, {"key": "1ka5iccm60m93hnqhloo", "name": "things::delete-team", "task": "remove", "after": [1], "resource": "things.team"}]}, {"at": 1797630867293, "name": "things::delete-mailbox", "step": 4, "type": "intent", "change": {"key": "1ka5icdpa0t4mn70v6g8", "verb": "delete", "callKey": "1ka5icdqt08r2mtdk866"}, "resource": "things.mailbox"}]', '24', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', '6', '[{"at": 1797630867431, "name": "things::delete-mailbox", "step": 4, "type": "halted", "problem": {"code": "refused", "step": "things::delete-mailbox", "message": "things::delete-mailbox: DELETE /mailbox/t9 answered 403. Mend the cause and run `provisio runs retry 1ka5icdn60bcropjskiq`, or abandon the step.", "resource": "things.mailbox"}, "resource": "things.mailbox"}, {"at": 1797630867431, "type": "rested", "status": "needs-attention"}]', '25', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', '0', '[{"at": 1797630867500, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.A2p5SXM6MMj2J/d6yH9ZQhLFNDN9Rz2q2kL8DtYcuso8hkshd03axaQUhxnewAfh85xLcXNJ"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797630867500, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '26', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', '1', '[{"at": 1797630867520, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '27', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', '2', '[{"at": 1797630867545, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5ice2p05kquqftado", "type": "user", "verb": "create", "input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.AKJz+lrvLb+kYOeOJHnyWbNxa8SO+ezJLt1ybm4up1fEmzJftGD+oVqK1G3pmkR4imkxWOKe"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '28', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', '3', '[{"at": 1797630867587, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t10", "resource": "things.user"}, {"at": 1797630867587, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5ice430vsi6ijq6ud", "type": "mailbox", "verb": "create", "input": {"name": "half-updated"}, "needs": [{"key": "1ka5ice2p05kquqftado", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '29', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', '4', '[{"at": 1797630867607, "name": "things::create-mailbox", "step": 2, "type": "done", "effect": "created", "remoteId": "t11", "resource": "things.mailbox"}, {"at": 1797630867607, "name": "things::create-badge", "step": 3, "type": "intent", "change": {"key": "1ka5ice4n0k580lf6mr4", "type": "badge", "verb": "create", "input": {"name": "half-updated"}, "needs": [{"key": "1ka5ice2p05kquqftado", "alias": "user"}], "version": 1}, "resource": "things.badge"}]', '30', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', '5', '[{"at": 1797630867627, "name": "things::create-badge", "step": 3, "type": "done", "effect": "created", "remoteId": "t12", "resource": "things.badge"}, {"at": 1797630867628, "type": "rested", "status": "succeeded"}]', '31', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ice700fsh636vref', '0', '[{"at": 1797630867812, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-updated", "note": "new", "password": {"$": "secret", "value": "6efb00fd73cb.qjT5vjQjhsH0ny4p3HV9ArDunLcjbdFf5wWpWtBc2E/9a3MIETkudUZ221eXZfWUec258Zy+"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "active"}, {"at": 1797630867812, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "converge", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "converge", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "converge", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "converge", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}, {"at": 1797630867812, "why": "unchanged", "name": "things::create-team", "step": 0, "type": "skipped", "resource": "things.team"}, {"at": 1797630867812, "name": "things::update-user", "step": 1, "type": "intent", "change": {"key": "1ka5ice2p05kquqftado", "verb": "update", "input": {"name": "half-updated", "note": "new", "password": {"$": "secret", "value": "6efb00fd73cb.jcyqb1W57W9ojCeT511qBulDv07jnuKucSRLxp4c7422DONGigJPFHqBz2OUxYm2uwMfksHi"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "before": {"key": "1ka5ice2p05kquqftado", "kind": "resource", "name": "things.user", "type": "user", "input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.TqaXGulw1YPd0sp1w+LGBwWWkiFvybNwLg/3usThLaLlMvo9b2Egc1MMh8ZEh2czb1u2XtgT"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "state": {"id": "t10", "name": "half-updated", "suspended": false}, "status": "active", "details": {"madeAt": 1797630867587}, "retired": false, "version": 1, "provider": "things", "remoteId": "t10"}, "callKey": "1ka5iceb402ddc68d47a", "version": 1}, "resource": "things.user"}]', '32', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icec20jvv19a3on3', '0', '[{"at": 1797630867866, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.PBh61JUuUyh6lwZdThTufEJf3kWxcf17/pAtNhLYr9GeJI5F8HxRXOHWyziRljWG6itJWieW"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797630867866, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '33', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icec20jvv19a3on3', '1', '[{"at": 1797630867890, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5iccm60m93hnqhloo", "type": "team", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '34', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icec20jvv19a3on3', '2', '[{"at": 1797630867894, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5icedm0vdm23jqigb", "type": "user", "verb": "create", "input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.5xUqEDuf2V7M8y9msoHsV5oObb09btOObL54EJ7BtnF0tSKuox+2a5851IlwDTYJreCQ8IWI"}}, "needs": [{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '35', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5icec20jvv19a3on3', '3', '[{"at": 1797630867914, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t13", "resource": "things.user"}, {"at": 1797630867914, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5iceea0v0hh1ad3sc", "type": "mailbox", "verb": "create", "input": {"name": "half-made"}, "needs": [{"key": "1ka5icedm0vdm23jqigb", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '36', NULL);
INSERT INTO provisio.migrations OVERRIDING SYSTEM VALUE VALUES ('1', '2026-12-18T21:54:22.286354+00:00');
INSERT INTO provisio.provider_step_changes OVERRIDING SYSTEM VALUE VALUES ('1', '{"to": {"onFailure": [], "onSuccess": ["things::create-badge"]}, "from": {"onFailure": [], "onSuccess": []}, "step": "things::create-mailbox", "action": "set"}', '2026-12-18T21:54:23.152335+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-badge', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-card', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-licence', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-mailbox', 'create', '["things::create-badge"]', '[]', '[]', '[]', 'true', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:23.152335+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-team', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-user', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-badge', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-card', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-licence', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-mailbox', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-team', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-user', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-badge', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-card', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-licence', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-mailbox', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-team', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-user', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-badge', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-card', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-licence', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-mailbox', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-team', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-user', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-badge', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-card', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-licence', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-mailbox', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-team', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-user', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:54:22.977956+00:00', '2026-12-18T21:54:22.977956+00:00');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('finished', '1ka5iccm60m93hnqhloo', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-made', '1ka5iccm60m93hnqhloo', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-rolled-back', '1ka5iccm60m93hnqhloo', 'things.team', 'true', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-updated', '1ka5iccm60m93hnqhloo', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('in-doubt', '1ka5iccm60m93hnqhloo', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('waiting', '1ka5iccm60m93hnqhloo', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5iccm60m93hnqhloo', NULL, 'things.team', 'things', 'team', 'resource', 'active', 'false', 't1', '{"name": "everyone"}', '{"id": "t1", "name": "everyone", "suspended": false}', '1', '[]', '{"listed": true, "madeAt": 1797630866552}', 'everyone', NULL, '2026-12-18T21:54:26.578881+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icd3p0680bqh6ie8', 'finished', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't2', '{"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.wRpGCVv/9AjxxBFR+bEEUIPrhTkOIdFA399O8ZvFF9qKf5/J/dTBS4CLBD4SM6nglFl5TJQT"}}', '{"id": "t2", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}]', '{"madeAt": 1797630866610}', NULL, NULL, '2026-12-18T21:54:26.611962+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icd5i0tdr4i035bf', 'finished', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'false', 't3', '{"name": "finished"}', '{"id": "t3", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5icd3p0680bqh6ie8", "alias": "user"}]', '{"madeAt": 1797630866622}', NULL, NULL, '2026-12-18T21:54:26.623295+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icd5u0m4lli68n17', 'finished', 'things.badge', 'things', 'badge', 'resource', 'active', 'false', 't4', '{"name": "finished"}', '{"id": "t4", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5icd3p0680bqh6ie8", "alias": "user"}]', '{"madeAt": 1797630866634}', NULL, NULL, '2026-12-18T21:54:26.637911+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icd990truvlbr4fj', 'waiting', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't5', '{"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.cx0rQl8ArlKObbnkKDr7EN2E0A2L/UQFmcyAFQMSPIYCES+m5sNG+6JwgbXXqGK5qblRYLWt"}}', '{"id": "t5", "name": "waiting", "suspended": false}', '1', '[{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}]', '{"madeAt": 1797630866785}', NULL, NULL, '2026-12-18T21:54:26.800593+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icdii028g08cv99q', 'in-doubt', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't6', '{"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.XXc+DAj+VVwmYRcnCiyYZxU7JaOeF1EjxtY28PF68XGim1jz+0bWDHciGrZMvDyUekVNPSk3"}}', '{"id": "t6", "name": "in-doubt", "suspended": false}', '1', '[{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}]', '{"madeAt": 1797630867037}', NULL, NULL, '2026-12-18T21:54:27.038474+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icdit0ispumd16j6', 'in-doubt', 'things.card', 'things', 'card', 'resource', 'uncertain', 'false', NULL, '{"name": "in-doubt"}', NULL, '1', '[{"key": "1ka5icdii028g08cv99q", "alias": "user"}]', '{"doubt": {"since": 1797630867051, "firstSentAt": 1797630867037}}', NULL, NULL, '2026-12-18T21:54:27.053089+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icdoi0uc05r3fi39', 'half-rolled-back', 'things.user', 'things', 'user', 'resource', 'active', 'true', 't8', '{"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.IWvrxwHG9jZuTpMa9njIM/Ry3jVBvRMkL+AZoP5h/oz6YDRTD65fXsMHUOfd9xsqDCHA3tFg"}}', '{"id": "t8", "name": "half-rolled-back", "suspended": false}', '1', '[{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}]', '{"madeAt": 1797630867242, "undone": true}', NULL, NULL, '2026-12-18T21:54:27.294349+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icdpa0t4mn70v6g8', 'half-rolled-back', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'true', 't9', '{"name": "half-rolled-back"}', '{"id": "t9", "name": "half-rolled-back", "suspended": false}', '1', '[{"key": "1ka5icdoi0uc05r3fi39", "alias": "user"}]', '{"madeAt": 1797630867261, "undone": true}', NULL, NULL, '2026-12-18T21:54:27.294349+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ice2p05kquqftado', 'half-updated', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't10', '{"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.0KpM3zY+hWZeqpgME/4pas4UhW5cFz082/6L+XOiMKwVGdjsrewC4/I2qSStZG38hMHpQmoZ"}}', '{"id": "t10", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}]', '{"madeAt": 1797630867587}', NULL, NULL, '2026-12-18T21:54:27.58879+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ice430vsi6ijq6ud', 'half-updated', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'false', 't11', '{"name": "half-updated"}', '{"id": "t11", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5ice2p05kquqftado", "alias": "user"}]', '{"madeAt": 1797630867607}', NULL, NULL, '2026-12-18T21:54:27.607879+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ice4n0k580lf6mr4', 'half-updated', 'things.badge', 'things', 'badge', 'resource', 'active', 'false', 't12', '{"name": "half-updated"}', '{"id": "t12", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5ice2p05kquqftado", "alias": "user"}]', '{"madeAt": 1797630867627}', NULL, NULL, '2026-12-18T21:54:27.629394+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5icedm0vdm23jqigb', 'half-made', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't13', '{"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.HEG5QVGxINB7+pihYhrUZFD55o3aeN4ZqjhZXSL/i2eg1Yme3nFgRcfSmW3SyKKUBqj0p1Hf"}}', '{"id": "t13", "name": "half-made", "suspended": false}', '1', '[{"key": "1ka5iccm60m93hnqhloo", "alias": "team"}]', '{"madeAt": 1797630867914}', NULL, NULL, '2026-12-18T21:54:27.915134+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ica2n0ls435diqp4', 'finished', '1', 'create', 'succeeded', '{"input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.RGAXEGR+JmvYnqyh3k/bDREZitSX6Qtw/2WBC12KV2eUno9ADUL5CVY7EwhPI+TCfLUUeY2n"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:54:23.548186+00:00', '2026-12-18T21:54:26.637911+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5icd770h715rmved4', 'waiting', '1', 'create', 'waiting', '{"input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.M26/giTaxUVvT4gGCO4n8bZScaiPOvc/nZeILiUpnehv73cd1CBSXaiMQt59/GSokLoHmodj"}}, "targets": ["things.licence"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:54:26.664552+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5icdfo0a7tadktma3', 'in-doubt', '1', 'create', 'needs-attention', '{"input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.pmX8qYIhuuJCWHCT5lyrfsvo4LBWP2v/zjFl3DAADlul7ODzVgDPWH3OOg4cF1N3g+hFrQR3"}}, "targets": ["things.card"], "operation": "create"}', NULL, '["things"]', 'false', '2', NULL, NULL, '[]', '2026-12-18T21:54:26.937704+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5icdn60bcropjskiq', 'half-rolled-back', '1', 'create', 'needs-attention', '{"input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.rswAcbocDEbpXmOb+6CXaBmh/08OM81bQ9/H+BAiPDiSJC1xPuGuemPboU81Ks6vzDky5rOn"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:54:27.175243+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ice0s0jctlbvrb97', 'half-updated', '1', 'create', 'succeeded', '{"input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.B7MkObXRRY4Laexm6H+qenzucsWr8199Pczb83uhlsfeFezVAC254Dy2iosDLKcTUThFCHr2"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:54:27.485937+00:00', '2026-12-18T21:54:27.629394+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ice700fsh636vref', 'half-updated', '2', 'update', 'running', '{"input": {"note": "new"}, "operation": "update"}', NULL, '["things"]', 'false', '1', '2026-12-18T21:54:30.706099+00:00', NULL, '[]', '2026-12-18T21:54:27.682118+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5icec20jvv19a3on3', 'half-made', '1', 'create', 'running', '{"input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.TTne2ELZ3/ZmySsDQ44G/4Ugms+yCl1+2ikPPHY21ZDmKCBV80l+9ES6Kw8a3cAHXH34eKcH"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', '2026-12-18T21:54:30.852671+00:00', NULL, '[]', '2026-12-18T21:54:27.843375+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5iceeu0uj50khhl4p', 'half-made', '2', 'suspend', 'queued', '{"operation": "suspend"}', NULL, '["things"]', 'false', '0', NULL, NULL, '[]', '2026-12-18T21:54:27.934807+00:00', NULL);
SELECT setval('provisio.feed_positions', 7);
SELECT setval('provisio.journal_arrival_seq', 36);
SELECT setval('provisio.provider_step_changes_id_seq', 1);
