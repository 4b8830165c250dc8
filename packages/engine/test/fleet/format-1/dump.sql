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
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('finished', 'active', '{"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.dPf1WsoYRE6G5oiIpsIHUs5b7aLwZD1anwuJ8hxzkdrDbZOd3HwmoQ408i0gjgtHiiB3/IPa"}}', '{"targets": ["things.mailbox"]}', '1', '0', '2026-12-18T21:37:59.890988+00:00', '2026-12-18T21:38:06.659887+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-made', 'provisioning', NULL, NULL, '2', '2', '2026-12-18T21:38:07.977501+00:00', '2026-12-18T21:38:07.977501+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-rolled-back', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T21:38:07.232191+00:00', '2026-12-18T21:38:07.480982+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-updated', 'active', '{"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.SpJVh3GYErxbZ3JUZt2xLdpjrCFI4uBVVaIYNsVYzETxWPWlaoLsNFV+7pWzoTZwl/qd+wDo"}}', '{"targets": ["things.mailbox"]}', '2', '1', '2026-12-18T21:38:07.52972+00:00', '2026-12-18T21:38:07.8077+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('in-doubt', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T21:38:06.970832+00:00', '2026-12-18T21:38:07.2064+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('waiting', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T21:38:06.76923+00:00', '2026-12-18T21:38:06.934189+00:00');
INSERT INTO provisio.encryption_keys OVERRIDING SYSTEM VALUE VALUES ('6efb00fd73cb', '2026-12-18T21:37:59.749464+00:00');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '0', '[{"at": 1797629885423, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.Tew+yt1PhTQIgL/IPzTmwf2shsr/1iGZNwbe1NKMHBKaKbj+sjgc9Jd29clLbW7G1CTLPbkG"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797629885423, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '1', '1');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '1', '[{"at": 1797629885565, "name": "things::create-team", "step": 0, "type": "reserved", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "resource": "things.team"}]', '2', '2');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '2', '[{"at": 1797629885670, "name": "things::create-team", "step": 0, "type": "intent", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "resource": "things.team"}]', '3', '3');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '3', '[{"at": 1797629886573, "name": "things::create-team", "step": 0, "type": "done", "effect": "created", "remoteId": "t1", "resource": "things.team"}, {"at": 1797629886577, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5heg3h01tp48uv979", "verb": "create", "input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.KNVv/+Xkc1b/i3IfxoHDXQfNfNLwW0wWPjdjHoLI3RMiqYPKWl4/d7J/di1iUfU4nrJp4azq"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '4', '4');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '4', '[{"at": 1797629886604, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t2", "resource": "things.user"}, {"at": 1797629886605, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5heg4d0p2nnpn1kqb", "verb": "create", "input": {"name": "finished"}, "needs": [{"key": "1ka5heg3h01tp48uv979", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '5', '5');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '5', '[{"at": 1797629886627, "name": "things::create-mailbox", "step": 2, "type": "done", "effect": "created", "remoteId": "t3", "resource": "things.mailbox"}, {"at": 1797629886627, "name": "things::create-badge", "step": 3, "type": "intent", "change": {"key": "1ka5heg53005cmsjj1qv", "verb": "create", "input": {"name": "finished"}, "needs": [{"key": "1ka5heg3h01tp48uv979", "alias": "user"}], "version": 1}, "resource": "things.badge"}]', '6', '6');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', '6', '[{"at": 1797629886658, "name": "things::create-badge", "step": 3, "type": "done", "effect": "created", "remoteId": "t4", "resource": "things.badge"}, {"at": 1797629886659, "type": "rested", "status": "succeeded"}]', '7', '7');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heg8t0ts3fnj7rgd', '0', '[{"at": 1797629886800, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.3XHg02PR0qXNnLJNizNtwma2VH7H6psjElIhxnnatFBBAoVgoDEeG/2SspMKJZi+rh5UycpB"}}, "wanted": {"targets": ["things.licence"]}, "accountStatus": "provisioning"}, {"at": 1797629886800, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-licence", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.licence"}]}]', '8', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heg8t0ts3fnj7rgd', '1', '[{"at": 1797629886836, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '9', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heg8t0ts3fnj7rgd', '2', '[{"at": 1797629886854, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5hegc60aoghta9gre", "verb": "create", "input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.B+Ze13Jsibjykz9YshrtwgaExl5qwdT4YUxTMTGWKjq0DyC7qzYyO5W6WronmgpcQT9PNWYM"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '10', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heg8t0ts3fnj7rgd', '3', '[{"at": 1797629886883, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t5", "resource": "things.user"}]', '11', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heg8t0ts3fnj7rgd', '4', '[{"at": 1797629886917, "name": "things::create-licence", "step": 2, "type": "waiting", "signal": "terms", "resource": "things.licence"}, {"at": 1797629886927, "type": "rested", "status": "waiting"}]', '12', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', '0', '[{"at": 1797629886997, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.vsn7DEr1pj0G+GAWLCHJKkCtXoZwt6tWaz0VCgxFA2H9zDfEryFATxer6++Lwql0mmZPxM1P"}}, "wanted": {"targets": ["things.card"]}, "accountStatus": "provisioning"}, {"at": 1797629886997, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-card", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.card"}]}]', '13', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', '1', '[{"at": 1797629887072, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '14', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', '2', '[{"at": 1797629887082, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5hegja01rble4heif", "verb": "create", "input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.Yu8YBBZbXYNgUiAKyzDfsnK6V8+SZhdeACg5DFbSwyP1onrbMfPJWXsEmvcTa57w+3hmT0Cu"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '15', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', '3', '[{"at": 1797629887103, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t6", "resource": "things.user"}, {"at": 1797629887118, "name": "things::create-card", "step": 2, "type": "intent", "change": {"key": "1ka5hegke09alok4ajbm", "verb": "create", "input": {"name": "in-doubt"}, "needs": [{"key": "1ka5hegja01rble4heif", "alias": "user"}], "version": 1}, "resource": "things.card"}]', '16', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', '4', '[{"at": 1797629887137, "why": "retry", "name": "things::create-card", "step": 2, "type": "sleeping", "until": 1797629887138, "counted": true, "problem": {"code": "unknown", "step": "things::create-card", "message": "things::create-card: POST /card got no whole reply: read ECONNRESET.", "resource": "things.card"}, "unknown": true, "resource": "things.card"}]', '17', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', '5', '[{"at": 1797629887193, "name": "things::create-card", "step": 2, "type": "halted", "inDoubt": true, "problem": {"code": "unknown", "step": "things::create-card", "message": "things::create-card: The outcome is unknown (POST /card got no whole reply: read ECONNRESET.), and the plugin cannot look for a card. A card for key 1ka5hegke09alok4ajbm may exist at things. Check, then run: provisio runs resolve 1ka5hegfk07j9nh5te6e --adopt ID | --not-created | --abandon", "resource": "things.card"}, "resource": "things.card"}, {"at": 1797629887193, "type": "rested", "status": "needs-attention"}]', '18', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '0', '[{"at": 1797629887243, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.ti3HgsZ4pAHig/yVhAgYiSv4eqtVseyOr8d55AxGjzzbZlRkHx3OWH/UK2oQKB2R+m/WpkJy"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797629887243, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '19', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '1', '[{"at": 1797629887262, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '20', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '2', '[{"at": 1797629887275, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5hegpb0bevivl1ek3", "verb": "create", "input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.n4jpEVL3EzuQ9UlPoalIPrj/b498Jz4XtiCe3jc81dlLse/O8lqDHKRgt6eTR/6Wcrspc4rG"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '21', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '3', '[{"at": 1797629887287, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t8", "resource": "things.user"}, {"at": 1797629887287, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5hegpn00u5jij7c49", "verb": "create", "input": {"name": "half-rolled-back"}, "needs": [{"key": "1ka5hegpb0bevivl1ek3", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '22', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '4', '[{"at": 1797629887375, "name": "things::create-mailbox", "step": 2, "type": "done", "effect": "created", "remoteId": "t9", "resource": "things.mailbox"}, {"at": 1797629887375, "name": "things::create-badge", "step": 3, "type": "intent", "change": {"key": "1ka5hegsf0ofevggrsvr", "verb": "create", "input": {"name": "half-rolled-back"}, "needs": [{"key": "1ka5hegpb0bevivl1ek3", "alias": "user"}], "version": 1}, "resource": "things.badge"}]', '23', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '5', '[{"at": 1797629887434, "name": "things::create-badge", "step": 3, "type": "failed", "problem": {"code": "refused", "step": "things::create-badge", "message": "things::create-badge: POST /badge answered 400.", "resource": "things.badge"}, "resource": "things.badge"}, {"at": 1797629887435, "type": "stage", "stage": "rollback", "steps": [{"key": "1ka5hegpn00u5jij7c49", "name": "things::delete-mailbox", "task": "remove", "after": [], "resource": "things.mailbox"}, {"key": "1ka5hegpb0bevivl1ek3", "name": "things::delete-user", "task": "remove", "after": [0], "resource": "things.user"}, {"key": "1ka5heevj0281eg3cf68", "name": "things::delete-team", "task": "remove", "after": [1], "resource": "things.team"}]}, {"at": 1797629887441, "name": "things::delete-mailbox", "step": 4, "type": "intent", "change": {"key": "1ka5hegpn00u5jij7c49", "verb": "delete", "callKey": "1ka5heguh09vcvr96l2a"}, "resource": "things.mailbox"}]', '24', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', '6', '[{"at": 1797629887478, "name": "things::delete-mailbox", "step": 4, "type": "halted", "problem": {"code": "refused", "step": "things::delete-mailbox", "message": "things::delete-mailbox: DELETE /mailbox/t9 answered 403. Mend the cause and run `provisio runs retry 1ka5hegnv0ohq8frdu3b`, or abandon the step.", "resource": "things.mailbox"}, "resource": "things.mailbox"}, {"at": 1797629887478, "type": "rested", "status": "needs-attention"}]', '25', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', '0', '[{"at": 1797629887558, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.cL9dub+/mIumv/bf4um287dLT0LNEiyqC+q6r4ARQ22X9PLNVmkSUfhrYm6bctymHZTJ1Jf9"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797629887558, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '26', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', '1', '[{"at": 1797629887616, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '27', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', '2', '[{"at": 1797629887627, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5heh4b07annkhlefu", "verb": "create", "input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.3d/TSjkm5j1vROkIRjP7Oro4MzXI43mjATu91fR5+DorfbsElcEQmmaim/fDeOyU4ZhRcQCW"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '28', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', '3', '[{"at": 1797629887707, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t10", "resource": "things.user"}, {"at": 1797629887708, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5heh6s08tmf20up15", "verb": "create", "input": {"name": "half-updated"}, "needs": [{"key": "1ka5heh4b07annkhlefu", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '29', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', '4', '[{"at": 1797629887770, "name": "things::create-mailbox", "step": 2, "type": "done", "effect": "created", "remoteId": "t11", "resource": "things.mailbox"}, {"at": 1797629887771, "name": "things::create-badge", "step": 3, "type": "intent", "change": {"key": "1ka5heh8r0a50ag5d635", "verb": "create", "input": {"name": "half-updated"}, "needs": [{"key": "1ka5heh4b07annkhlefu", "alias": "user"}], "version": 1}, "resource": "things.badge"}]', '30', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', '5', '[{"at": 1797629887806, "name": "things::create-badge", "step": 3, "type": "done", "effect": "created", "remoteId": "t12", "resource": "things.badge"}, {"at": 1797629887806, "type": "rested", "status": "succeeded"}]', '31', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hehbc0j8viv7jrq8', '0', '[{"at": 1797629887936, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-updated", "note": "new", "password": {"$": "secret", "value": "6efb00fd73cb.cW6bT9Oi/hbgplZcWKacHheO7XIyWYD/QyPi5pMIqDol+Y7MFo7vyMnooZAdo/XB1YCXvLp1"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "active"}, {"at": 1797629887936, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "converge", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "converge", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "converge", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "converge", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}, {"at": 1797629887936, "why": "unchanged", "name": "things::create-team", "step": 0, "type": "skipped", "resource": "things.team"}, {"at": 1797629887937, "name": "things::update-user", "step": 1, "type": "intent", "change": {"key": "1ka5heh4b07annkhlefu", "verb": "update", "input": {"name": "half-updated", "note": "new", "password": {"$": "secret", "value": "6efb00fd73cb.DwOAvuXYsmut6ZfY+IHhvfFeKPKoDERkVMPtmVtXzUKZiLucnDfmsVbYu1zclPl91f+/xabd"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "before": {"key": "1ka5heh4b07annkhlefu", "kind": "resource", "name": "things.user", "type": "user", "input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.cmoTmkf0bhBEJVFZRPp5M0QewC354XGX8wpZirUYJU03cM30KB30D9ELttZolryAzeiXVsCd"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "state": {"id": "t10", "name": "half-updated", "suspended": false}, "status": "active", "details": {"madeAt": 1797629887707}, "retired": false, "version": 1, "provider": "things", "remoteId": "t10"}, "callKey": "1ka5hehe00n4sropt4ji", "version": 1}, "resource": "things.user"}]', '32', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hehf60iuhhmda489', '0', '[{"at": 1797629888004, "type": "began", "edits": {"things::create-mailbox": {"onFailure": [], "onSuccess": ["things::create-badge"]}}, "input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.tnEk3MxNT/JiwYodjvJzcNleFkzbM5GPgHhF+CAiLcFZ4N/8kbnkldy86HvN3akQeuozVEn2"}}, "wanted": {"targets": ["things.mailbox"]}, "accountStatus": "provisioning"}, {"at": 1797629888004, "type": "stage", "stage": "apply", "steps": [{"name": "things::create-team", "task": "ensure", "after": [], "resource": "things.team"}, {"name": "things::create-user", "task": "ensure", "after": [0], "needs": [{"name": "things.team", "alias": "team"}], "resource": "things.user"}, {"name": "things::create-mailbox", "task": "ensure", "after": [1], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.mailbox"}, {"name": "things::create-badge", "task": "ensure", "after": [1, 2], "needs": [{"name": "things.user", "alias": "user"}], "resource": "things.badge", "triggeredBy": [2]}]}]', '33', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hehf60iuhhmda489', '1', '[{"at": 1797629888049, "name": "things::create-team", "step": 0, "type": "done", "change": {"key": "1ka5heevj0281eg3cf68", "verb": "create", "input": {"name": "everyone"}, "needs": [], "version": 1}, "effect": "linked", "remoteId": "t1", "resource": "things.team"}]', '34', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hehf60iuhhmda489', '2', '[{"at": 1797629888063, "name": "things::create-user", "step": 1, "type": "intent", "change": {"key": "1ka5hehhv0t3ctgj1tnd", "verb": "create", "input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb./DOl30yfmE/frqrDB2pS9x0kn5Pn9rBxQfX8oaX8pR7jf3Ljssmn0xWUigz7oQrg0RgbQKnm"}}, "needs": [{"key": "1ka5heevj0281eg3cf68", "alias": "team"}], "version": 1}, "resource": "things.user"}]', '35', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5hehf60iuhhmda489', '3', '[{"at": 1797629888099, "name": "things::create-user", "step": 1, "type": "done", "effect": "created", "remoteId": "t13", "resource": "things.user"}, {"at": 1797629888100, "name": "things::create-mailbox", "step": 2, "type": "intent", "change": {"key": "1ka5hehj4022ppp98csj", "verb": "create", "input": {"name": "half-made"}, "needs": [{"key": "1ka5hehhv0t3ctgj1tnd", "alias": "user"}], "version": 1}, "resource": "things.mailbox"}]', '36', NULL);
INSERT INTO provisio.migrations OVERRIDING SYSTEM VALUE VALUES ('1', '2026-12-18T21:37:58.177979+00:00');
INSERT INTO provisio.provider_step_changes OVERRIDING SYSTEM VALUE VALUES ('1', '{"to": {"onFailure": [], "onSuccess": ["things::create-badge"]}, "from": {"onFailure": [], "onSuccess": []}, "step": "things::create-mailbox", "action": "set"}', '2026-12-18T21:37:59.45009+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-badge', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-card', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-licence', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-mailbox', 'create', '["things::create-badge"]', '[]', '[]', '[]', 'true', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:59.45009+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-team', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-user', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-badge', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-card', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-licence', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-mailbox', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-team', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-user', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-badge', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-card', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-licence', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-mailbox', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-team', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-user', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-badge', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-card', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-licence', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-mailbox', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-team', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-user', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-badge', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-card', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-licence', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-mailbox', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-team', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-user', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T21:37:58.929933+00:00', '2026-12-18T21:37:58.929933+00:00');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('finished', '1ka5heevj0281eg3cf68', 'things.team', 'false', '{"name": "everyone"}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-made', '1ka5heevj0281eg3cf68', 'things.team', 'false', '{"name": "everyone"}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-rolled-back', '1ka5heevj0281eg3cf68', 'things.team', 'true', '{"name": "everyone"}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-updated', '1ka5heevj0281eg3cf68', 'things.team', 'false', '{"name": "everyone"}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('in-doubt', '1ka5heevj0281eg3cf68', 'things.team', 'false', '{"name": "everyone"}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('waiting', '1ka5heevj0281eg3cf68', 'things.team', 'false', '{"name": "everyone"}');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heevj0281eg3cf68', NULL, 'things.team', 'things', 'team', 'resource', 'active', 'false', 't1', '{"name": "everyone"}', '{"id": "t1", "name": "everyone", "suspended": false}', '1', '[]', '{"listed": true, "madeAt": 1797629886573}', 'everyone', NULL, '2026-12-18T21:38:06.578363+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heg3h01tp48uv979', 'finished', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't2', '{"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.+Ih7it8GUiLc0jM1e0819o5gd1D+lG8FPKdln0W9dPZP5wa2eCuZIowE8xnr57F5ah3LFIcT"}}', '{"id": "t2", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5heevj0281eg3cf68", "alias": "team"}]', '{"madeAt": 1797629886604}', NULL, NULL, '2026-12-18T21:38:06.609049+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heg4d0p2nnpn1kqb', 'finished', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'false', 't3', '{"name": "finished"}', '{"id": "t3", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5heg3h01tp48uv979", "alias": "user"}]', '{"madeAt": 1797629886627}', NULL, NULL, '2026-12-18T21:38:06.627897+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heg53005cmsjj1qv', 'finished', 'things.badge', 'things', 'badge', 'resource', 'active', 'false', 't4', '{"name": "finished"}', '{"id": "t4", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5heg3h01tp48uv979", "alias": "user"}]', '{"madeAt": 1797629886658}', NULL, NULL, '2026-12-18T21:38:06.659887+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5hegc60aoghta9gre', 'waiting', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't5', '{"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.YP4Djbx2N9TYNC/FSPFLKmGaPS/Vfqhdw0xnjYiYUfLykyKrurfRZf9alkogNcTJxicz6f3a"}}', '{"id": "t5", "name": "waiting", "suspended": false}', '1', '[{"key": "1ka5heevj0281eg3cf68", "alias": "team"}]', '{"madeAt": 1797629886883}', NULL, NULL, '2026-12-18T21:38:06.892457+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5hegja01rble4heif', 'in-doubt', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't6', '{"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.WDteVtLW2IFfkSudX//22ZQnkyhhTHoJpR7ZIWoAiu2F3FExVWhKUnHpghorezr1NnFDiYq/"}}', '{"id": "t6", "name": "in-doubt", "suspended": false}', '1', '[{"key": "1ka5heevj0281eg3cf68", "alias": "team"}]', '{"madeAt": 1797629887103}', NULL, NULL, '2026-12-18T21:38:07.120892+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5hegke09alok4ajbm', 'in-doubt', 'things.card', 'things', 'card', 'resource', 'uncertain', 'false', NULL, '{"name": "in-doubt"}', NULL, '1', '[{"key": "1ka5hegja01rble4heif", "alias": "user"}]', '{"doubt": {"since": 1797629887136, "firstSentAt": 1797629887118}}', NULL, NULL, '2026-12-18T21:38:07.137759+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5hegpb0bevivl1ek3', 'half-rolled-back', 'things.user', 'things', 'user', 'resource', 'active', 'true', 't8', '{"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.n04Z1lmTxgFgcEYPJHMP5cXX/Faw0cV7UoIg2AXXZVTKpeF5XDlBi/90k8EwzJtDhQq6xWwM"}}', '{"id": "t8", "name": "half-rolled-back", "suspended": false}', '1', '[{"key": "1ka5heevj0281eg3cf68", "alias": "team"}]', '{"madeAt": 1797629887287, "undone": true}', NULL, NULL, '2026-12-18T21:38:07.441821+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5hegpn00u5jij7c49', 'half-rolled-back', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'true', 't9', '{"name": "half-rolled-back"}', '{"id": "t9", "name": "half-rolled-back", "suspended": false}', '1', '[{"key": "1ka5hegpb0bevivl1ek3", "alias": "user"}]', '{"madeAt": 1797629887375, "undone": true}', NULL, NULL, '2026-12-18T21:38:07.441821+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heh4b07annkhlefu', 'half-updated', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't10', '{"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.JIvQMyVh3GWcq3GZupIUUcvPNORmua5t4hWq7LAWq6GDhWWVGQmJ4sNlUmSCp12YEtozKn6H"}}', '{"id": "t10", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5heevj0281eg3cf68", "alias": "team"}]', '{"madeAt": 1797629887707}', NULL, NULL, '2026-12-18T21:38:07.711404+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heh6s08tmf20up15', 'half-updated', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'false', 't11', '{"name": "half-updated"}', '{"id": "t11", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5heh4b07annkhlefu", "alias": "user"}]', '{"madeAt": 1797629887770}', NULL, NULL, '2026-12-18T21:38:07.773955+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5heh8r0a50ag5d635', 'half-updated', 'things.badge', 'things', 'badge', 'resource', 'active', 'false', 't12', '{"name": "half-updated"}', '{"id": "t12", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5heh4b07annkhlefu", "alias": "user"}]', '{"madeAt": 1797629887806}', NULL, NULL, '2026-12-18T21:38:07.8077+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5hehhv0t3ctgj1tnd', 'half-made', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't13', '{"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.QRO1RJwwuoDF2hbG+qhrVb5Yaq4Hx0hFB+xlACXVk/u/Vr2/lP6i9DDN3MbgQbCMJXeaI/TH"}}', '{"id": "t13", "name": "half-made", "suspended": false}', '1', '[{"key": "1ka5heevj0281eg3cf68", "alias": "team"}]', '{"madeAt": 1797629888099}', NULL, NULL, '2026-12-18T21:38:08.104533+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5he9dd0cegt8v0578', 'finished', '1', 'create', 'succeeded', '{"input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.yoQRbOvU09gd+XCtjFDhISmJYR8C93zyQoWKKcqEN/Njk7r8WjMCrVK0wZkThSOBucuiD6Xh"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:37:59.890988+00:00', '2026-12-18T21:38:06.659887+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5heg8t0ts3fnj7rgd', 'waiting', '1', 'create', 'waiting', '{"input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.Y3xlBmtRdbtrTxiAn4PXhkSDANUmT7o92GdvX4yVrRVvrXPYAgx8Yi/2xnMOdfqODlMlDFzz"}}, "targets": ["things.licence"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:38:06.76923+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5hegfk07j9nh5te6e', 'in-doubt', '1', 'create', 'needs-attention', '{"input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.bK1pt6a5i9lCvumUCbBVFmUgk5uZoelcoq2L8yzZLfntLtedw0W6FMXOPoJou8ej8EYeGll3"}}, "targets": ["things.card"], "operation": "create"}', NULL, '["things"]', 'false', '2', NULL, NULL, '[]', '2026-12-18T21:38:06.970832+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5hegnv0ohq8frdu3b', 'half-rolled-back', '1', 'create', 'needs-attention', '{"input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.JzsAIdunBFywAGVVXc7K/qttileR9m+QIUfU3ObsLMHzW7Y4Cy8UOUc4FIUgBnll3FvfxNoo"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:38:07.232191+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5heh180qg73t1qt17', 'half-updated', '1', 'create', 'succeeded', '{"input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.SO+Qz3JAhTUvl/Qrrzc1A6ldZhl3FBpumwbth0VArv46r79n/xDNlhvAo8YCuZQiDPspxs/L"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T21:38:07.52972+00:00', '2026-12-18T21:38:07.8077+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5hehbc0j8viv7jrq8', 'half-updated', '2', 'update', 'running', '{"input": {"note": "new"}, "operation": "update"}', NULL, '["things"]', 'false', '1', '2026-12-18T21:38:10.902843+00:00', NULL, '[]', '2026-12-18T21:38:07.892443+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5hehf60iuhhmda489', 'half-made', '1', 'create', 'running', '{"input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.khflpRUWQAowrrvIA5HknxsVx6mom5tbKYCYL45qZuD8BpKdQScDJ87UZwG79uN/ArqwWzrm"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', '2026-12-18T21:38:10.995445+00:00', NULL, '[]', '2026-12-18T21:38:07.977501+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5hehkp0pf3417bnjt', 'half-made', '2', 'suspend', 'queued', '{"operation": "suspend"}', NULL, '["things"]', 'false', '0', NULL, NULL, '[]', '2026-12-18T21:38:08.163075+00:00', NULL);
SELECT setval('provisio.feed_positions', 7);
SELECT setval('provisio.journal_arrival_seq', 36);
SELECT setval('provisio.provider_step_changes_id_seq', 1);
