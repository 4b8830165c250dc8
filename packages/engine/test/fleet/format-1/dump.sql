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
	"events" json NOT NULL,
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
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('finished', 'active', '{"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.Q2WNH80PgeKcBmkSZty76Rv5LcQcnKst1FoWMIXiOGCi1HZsPzVjSazyob+HNGfQp9udqVtM"}}', '{"targets": ["things.mailbox"]}', '1', '0', '2026-12-18T22:01:19.96839+00:00', '2026-12-18T22:01:21.239991+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-made', 'provisioning', NULL, NULL, '2', '2', '2026-12-18T22:01:21.397062+00:00', '2026-12-18T22:01:21.397062+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-rolled-back', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T22:01:21.306545+00:00', '2026-12-18T22:01:21.33271+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('half-updated', 'active', '{"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.qLQd//NpaUf20aOuYk0pbbSKziXo9sxFoYZPr5lVZOwGPrzIcG76MmP7Pw338uFL0e9OUCQv"}}', '{"targets": ["things.mailbox"]}', '2', '1', '2026-12-18T22:01:21.340194+00:00', '2026-12-18T22:01:21.364554+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('in-doubt', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T22:01:21.283469+00:00', '2026-12-18T22:01:21.30231+00:00');
INSERT INTO provisio.accounts OVERRIDING SYSTEM VALUE VALUES ('waiting', 'provisioning', NULL, NULL, '1', '1', '2026-12-18T22:01:21.261026+00:00', '2026-12-18T22:01:21.279171+00:00');
INSERT INTO provisio.encryption_keys OVERRIDING SYSTEM VALUE VALUES ('6efb00fd73cb', '2026-12-18T22:01:19.950877+00:00');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '0', '[{"at":1797631280903,"type":"began","input":{"name":"finished","password":{"$":"secret","value":"6efb00fd73cb.CXWOtYrvn+tlQa9D4S73iqSEoZ7j8JibcnIIpM1qlXMY97Yrigviz525FsFGwe3XrglIyEB8"}},"wanted":{"targets":["things.mailbox"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"provisioning"},{"at":1797631280904,"type":"stage","stage":"apply","steps":[{"task":"ensure","name":"things::create-team","resource":"things.team","after":[]},{"task":"ensure","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"ensure","name":"things::create-mailbox","resource":"things.mailbox","after":[1],"needs":[{"alias":"user","name":"things.user"}]},{"task":"ensure","name":"things::create-badge","resource":"things.badge","after":[1,2],"needs":[{"alias":"user","name":"things.user"}],"triggeredBy":[2]}]}]', '1', '1');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '1', '[{"at":1797631280956,"step":0,"name":"things::create-team","resource":"things.team","type":"reserved","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"}}]', '2', '2');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '2', '[{"at":1797631280973,"step":0,"name":"things::create-team","resource":"things.team","type":"intent","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"}}]', '3', '3');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '3', '[{"at":1797631281190,"step":0,"name":"things::create-team","resource":"things.team","type":"done","effect":"created","remoteId":"t1"},{"at":1797631281191,"step":1,"name":"things::create-user","resource":"things.user","type":"intent","change":{"verb":"create","key":"1ka5ip2170guhimt29ni","input":{"name":"finished","password":{"$":"secret","value":"6efb00fd73cb.K1rcJFDfNRBfMpvGVueqfIGoAEx8CgNZDGjeSCfAYRUhhB+PPpkTZAdJQ//LYMNr9RhJ/DFG"}},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"version":1,"type":"user"}}]', '4', '4');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '4', '[{"at":1797631281212,"step":1,"name":"things::create-user","resource":"things.user","type":"done","effect":"created","remoteId":"t2"},{"at":1797631281212,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"intent","change":{"verb":"create","key":"1ka5ip21s0pg9221f1b6","input":{"name":"finished"},"needs":[{"alias":"user","key":"1ka5ip2170guhimt29ni"}],"version":1,"type":"mailbox"}}]', '5', '5');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '5', '[{"at":1797631281234,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"done","effect":"created","remoteId":"t3"},{"at":1797631281235,"step":3,"name":"things::create-badge","resource":"things.badge","type":"intent","change":{"verb":"create","key":"1ka5ip22j0igu02nr3d5","input":{"name":"finished"},"needs":[{"alias":"user","key":"1ka5ip2170guhimt29ni"}],"version":1,"type":"badge"}}]', '6', '6');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', '6', '[{"at":1797631281238,"step":3,"name":"things::create-badge","resource":"things.badge","type":"done","effect":"created","remoteId":"t4"},{"at":1797631281239,"type":"rested","status":"succeeded"}]', '7', '7');
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23c0og12vnrio0', '0', '[{"at":1797631281264,"type":"began","input":{"name":"waiting","password":{"$":"secret","value":"6efb00fd73cb.XNFprMstjF6U+cwFRkqhpo+qqrZJ52CXeHduYODF5lfUXWvmU3LZrAwgbywZqBjTTIt+UOtO"}},"wanted":{"targets":["things.licence"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"provisioning"},{"at":1797631281264,"type":"stage","stage":"apply","steps":[{"task":"ensure","name":"things::create-team","resource":"things.team","after":[]},{"task":"ensure","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"ensure","name":"things::create-licence","resource":"things.licence","after":[1],"needs":[{"alias":"user","name":"things.user"}]}]}]', '8', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23c0og12vnrio0', '1', '[{"at":1797631281267,"step":0,"name":"things::create-team","resource":"things.team","type":"done","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"},"effect":"linked","remoteId":"t1"}]', '9', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23c0og12vnrio0', '2', '[{"at":1797631281270,"step":1,"name":"things::create-user","resource":"things.user","type":"intent","change":{"verb":"create","key":"1ka5ip23m045v027fnng","input":{"name":"waiting","password":{"$":"secret","value":"6efb00fd73cb.UPTcgTS1W/SBKReQUKJdEwUm6+/wcDC4SFrqCr6GIpsFdu6oSYSxdEN2W3imqxhVOFEqalFu"}},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"version":1,"type":"user"}}]', '10', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23c0og12vnrio0', '3', '[{"at":1797631281274,"step":1,"name":"things::create-user","resource":"things.user","type":"done","effect":"created","remoteId":"t5"}]', '11', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23c0og12vnrio0', '4', '[{"at":1797631281278,"step":2,"name":"things::create-licence","resource":"things.licence","type":"waiting","signal":"terms"},{"at":1797631281278,"type":"rested","status":"waiting"}]', '12', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2420ms2vno7dsk', '0', '[{"at":1797631281286,"type":"began","input":{"name":"in-doubt","password":{"$":"secret","value":"6efb00fd73cb.JRKTfm3zV2mHBTiyGZIzJ0o4hyT1zTZ18+lLf8Rpmvw6r4rzKUQiPXHzKAFxusY68lPHZH80"}},"wanted":{"targets":["things.card"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"provisioning"},{"at":1797631281286,"type":"stage","stage":"apply","steps":[{"task":"ensure","name":"things::create-team","resource":"things.team","after":[]},{"task":"ensure","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"ensure","name":"things::create-card","resource":"things.card","after":[1],"needs":[{"alias":"user","name":"things.user"}]}]}]', '13', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2420ms2vno7dsk', '1', '[{"at":1797631281289,"step":0,"name":"things::create-team","resource":"things.team","type":"done","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"},"effect":"linked","remoteId":"t1"}]', '14', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2420ms2vno7dsk', '2', '[{"at":1797631281292,"step":1,"name":"things::create-user","resource":"things.user","type":"intent","change":{"verb":"create","key":"1ka5ip24c0okmj5odkpp","input":{"name":"in-doubt","password":{"$":"secret","value":"6efb00fd73cb.nmVnFM2sYk3tDzG+h48fNH7dStvfziqL4rniyyJC+2xFjL0q3dWnM4pfS9gkF8fPk5nXkF0c"}},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"version":1,"type":"user"}}]', '15', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2420ms2vno7dsk', '3', '[{"at":1797631281295,"step":1,"name":"things::create-user","resource":"things.user","type":"done","effect":"created","remoteId":"t6"},{"at":1797631281295,"step":2,"name":"things::create-card","resource":"things.card","type":"intent","change":{"verb":"create","key":"1ka5ip24f0jq6jdgnh8m","input":{"name":"in-doubt"},"needs":[{"alias":"user","key":"1ka5ip24c0okmj5odkpp"}],"version":1,"type":"card"}}]', '16', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2420ms2vno7dsk', '4', '[{"at":1797631281301,"step":2,"name":"things::create-card","resource":"things.card","type":"sleeping","why":"retry","until":1797631281301,"counted":true,"unknown":true,"problem":{"code":"unknown","message":"things::create-card: POST /card got no whole reply: read ECONNRESET.","step":"things::create-card","resource":"things.card"}},{"at":1797631281301,"step":2,"name":"things::create-card","resource":"things.card","type":"halted","problem":{"code":"unknown","message":"things::create-card: The outcome is unknown (POST /card got no whole reply: read ECONNRESET.), and the plugin cannot look for a card. A card for key 1ka5ip24f0jq6jdgnh8m may exist at things. Check, then run: provisio runs resolve 1ka5ip2420ms2vno7dsk --adopt ID | --not-created | --abandon","step":"things::create-card","resource":"things.card"},"inDoubt":true},{"at":1797631281301,"type":"rested","status":"needs-attention"}]', '17', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '0', '[{"at":1797631281309,"type":"began","input":{"name":"half-rolled-back","password":{"$":"secret","value":"6efb00fd73cb.PwuyR9d90VsJhYYOwi0HtA94+KuHgwhxrQILTV/lT0LzsgCdGtTeYOGnEkJ+Ic4lbiPQfCpR"}},"wanted":{"targets":["things.mailbox"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"provisioning"},{"at":1797631281309,"type":"stage","stage":"apply","steps":[{"task":"ensure","name":"things::create-team","resource":"things.team","after":[]},{"task":"ensure","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"ensure","name":"things::create-mailbox","resource":"things.mailbox","after":[1],"needs":[{"alias":"user","name":"things.user"}]},{"task":"ensure","name":"things::create-badge","resource":"things.badge","after":[1,2],"needs":[{"alias":"user","name":"things.user"}],"triggeredBy":[2]}]}]', '18', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '1', '[{"at":1797631281311,"step":0,"name":"things::create-team","resource":"things.team","type":"done","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"},"effect":"linked","remoteId":"t1"}]', '19', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '2', '[{"at":1797631281314,"step":1,"name":"things::create-user","resource":"things.user","type":"intent","change":{"verb":"create","key":"1ka5ip2520j4ls9p07tc","input":{"name":"half-rolled-back","password":{"$":"secret","value":"6efb00fd73cb.DA6g3UrZp2n2JqRqRjx1PVcznyxHmVftOjf/rU+I07qg5W3SNo9Q7QIgYxcMBx53ZDpueTDV"}},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"version":1,"type":"user"}}]', '20', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '3', '[{"at":1797631281317,"step":1,"name":"things::create-user","resource":"things.user","type":"done","effect":"created","remoteId":"t8"},{"at":1797631281318,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"intent","change":{"verb":"create","key":"1ka5ip2560d5qsmb1tq1","input":{"name":"half-rolled-back"},"needs":[{"alias":"user","key":"1ka5ip2520j4ls9p07tc"}],"version":1,"type":"mailbox"}}]', '21', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '4', '[{"at":1797631281321,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"done","effect":"created","remoteId":"t9"},{"at":1797631281321,"step":3,"name":"things::create-badge","resource":"things.badge","type":"intent","change":{"verb":"create","key":"1ka5ip2590v4tg8s3otn","input":{"name":"half-rolled-back"},"needs":[{"alias":"user","key":"1ka5ip2520j4ls9p07tc"}],"version":1,"type":"badge"}}]', '22', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '5', '[{"at":1797631281325,"step":3,"name":"things::create-badge","resource":"things.badge","type":"failed","problem":{"code":"refused","message":"things::create-badge: POST /badge answered 400.","step":"things::create-badge","resource":"things.badge"}},{"at":1797631281326,"type":"stage","stage":"rollback","steps":[{"task":"remove","name":"things::delete-mailbox","resource":"things.mailbox","key":"1ka5ip2560d5qsmb1tq1","after":[]},{"task":"remove","name":"things::delete-user","resource":"things.user","key":"1ka5ip2520j4ls9p07tc","after":[0]},{"task":"remove","name":"things::delete-team","resource":"things.team","key":"1ka5ip1ok0n8ii920h8d","after":[1]}]},{"at":1797631281327,"step":4,"name":"things::delete-mailbox","resource":"things.mailbox","type":"intent","change":{"verb":"delete","key":"1ka5ip2560d5qsmb1tq1","callKey":"1ka5ip25f0241fg407ea"}}]', '23', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', '6', '[{"at":1797631281332,"step":4,"name":"things::delete-mailbox","resource":"things.mailbox","type":"halted","problem":{"code":"refused","message":"things::delete-mailbox: DELETE /mailbox/t9 answered 403. Mend the cause and run `provisio runs retry 1ka5ip24q0l2v94ogkp5`, or abandon the step.","step":"things::delete-mailbox","resource":"things.mailbox"}},{"at":1797631281332,"type":"rested","status":"needs-attention"}]', '24', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', '0', '[{"at":1797631281346,"type":"began","input":{"name":"half-updated","password":{"$":"secret","value":"6efb00fd73cb.ffvF9GOUTqkbjoOaTm5Mjk1M109ncD2UkWVWwlj3kG7YwH9VRzXbXKK6hVA/qvG8Rc+1vYBy"}},"wanted":{"targets":["things.mailbox"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"provisioning"},{"at":1797631281346,"type":"stage","stage":"apply","steps":[{"task":"ensure","name":"things::create-team","resource":"things.team","after":[]},{"task":"ensure","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"ensure","name":"things::create-mailbox","resource":"things.mailbox","after":[1],"needs":[{"alias":"user","name":"things.user"}]},{"task":"ensure","name":"things::create-badge","resource":"things.badge","after":[1,2],"needs":[{"alias":"user","name":"things.user"}],"triggeredBy":[2]}]}]', '25', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', '1', '[{"at":1797631281349,"step":0,"name":"things::create-team","resource":"things.team","type":"done","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"},"effect":"linked","remoteId":"t1"}]', '26', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', '2', '[{"at":1797631281351,"step":1,"name":"things::create-user","resource":"things.user","type":"intent","change":{"verb":"create","key":"1ka5ip2670bg76pqplcc","input":{"name":"half-updated","password":{"$":"secret","value":"6efb00fd73cb.dYEMhaTVa4w3QsAigVnus457v3DbjPhgW1BwI1iS+UZfzsVqlq0m9xMv7sUX5EUxZ2676T8E"}},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"version":1,"type":"user"}}]', '27', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', '3', '[{"at":1797631281355,"step":1,"name":"things::create-user","resource":"things.user","type":"done","effect":"created","remoteId":"t10"},{"at":1797631281356,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"intent","change":{"verb":"create","key":"1ka5ip26c01rh2ipha2p","input":{"name":"half-updated"},"needs":[{"alias":"user","key":"1ka5ip2670bg76pqplcc"}],"version":1,"type":"mailbox"}}]', '28', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', '4', '[{"at":1797631281360,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"done","effect":"created","remoteId":"t11"},{"at":1797631281360,"step":3,"name":"things::create-badge","resource":"things.badge","type":"intent","change":{"verb":"create","key":"1ka5ip26g0v3k82aui22","input":{"name":"half-updated"},"needs":[{"alias":"user","key":"1ka5ip2670bg76pqplcc"}],"version":1,"type":"badge"}}]', '29', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', '5', '[{"at":1797631281363,"step":3,"name":"things::create-badge","resource":"things.badge","type":"done","effect":"created","remoteId":"t12"},{"at":1797631281364,"type":"rested","status":"succeeded"}]', '30', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip26t0cuu59jpa2k', '0', '[{"at":1797631281390,"type":"began","input":{"name":"half-updated","password":{"$":"secret","value":"6efb00fd73cb.5t8TihUsQWouW5GLy7uv/5KXJ6B2m2fyQjaG9pMDX77btFnzg/jYvyv6wDKAgdypNkNPrhHo"},"note":"new"},"wanted":{"targets":["things.mailbox"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"active"},{"at":1797631281390,"type":"stage","stage":"apply","steps":[{"task":"converge","name":"things::create-team","resource":"things.team","after":[]},{"task":"converge","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"converge","name":"things::create-mailbox","resource":"things.mailbox","after":[1],"needs":[{"alias":"user","name":"things.user"}]},{"task":"converge","name":"things::create-badge","resource":"things.badge","after":[1,2],"needs":[{"alias":"user","name":"things.user"}],"triggeredBy":[2]}]},{"at":1797631281390,"step":0,"name":"things::create-team","resource":"things.team","type":"skipped","why":"unchanged"},{"at":1797631281391,"step":1,"name":"things::update-user","resource":"things.user","type":"intent","change":{"verb":"update","key":"1ka5ip2670bg76pqplcc","callKey":"1ka5ip27e0u6nmh13hi7","input":{"name":"half-updated","password":{"$":"secret","value":"6efb00fd73cb.Ee235X/rasDRekJe/0wWtEuPWQf0/h3e1mRWEsOgnm448qU5rGQn+HYp9BKBszjbsEPhzdub"},"note":"new"},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"before":{"key":"1ka5ip2670bg76pqplcc","name":"things.user","provider":"things","type":"user","kind":"resource","status":"active","retired":false,"remoteId":"t10","input":{"name":"half-updated","password":{"$":"secret","value":"6efb00fd73cb.WBFkN2oLnfCYHrIBSGPRii2iTTPKji4lvz2JRWGHx8OL126dEqPJXjCg3FXIo6xLhroZWEgO"}},"state":{"id":"t10","name":"half-updated","suspended":false},"version":1,"needs":[{"key":"1ka5ip1ok0n8ii920h8d","alias":"team"}],"details":{"madeAt":1797631281355}},"version":1}}]', '31', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip27k0irc65ahue0', '0', '[{"at":1797631281402,"type":"began","input":{"name":"half-made","password":{"$":"secret","value":"6efb00fd73cb.6z3jcAPabuPc6sHMyBMfJ4byqt+2SvbXZ8zJwdUO8mXcxoDsKB1BhNrYlqSkeOLdVnmK8jLT"}},"wanted":{"targets":["things.mailbox"]},"edits":{"things::create-mailbox":{"onSuccess":["things::create-badge"],"onFailure":[]}},"accountStatus":"provisioning"},{"at":1797631281402,"type":"stage","stage":"apply","steps":[{"task":"ensure","name":"things::create-team","resource":"things.team","after":[]},{"task":"ensure","name":"things::create-user","resource":"things.user","after":[0],"needs":[{"alias":"team","name":"things.team"}]},{"task":"ensure","name":"things::create-mailbox","resource":"things.mailbox","after":[1],"needs":[{"alias":"user","name":"things.user"}]},{"task":"ensure","name":"things::create-badge","resource":"things.badge","after":[1,2],"needs":[{"alias":"user","name":"things.user"}],"triggeredBy":[2]}]}]', '32', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip27k0irc65ahue0', '1', '[{"at":1797631281404,"step":0,"name":"things::create-team","resource":"things.team","type":"done","change":{"verb":"create","key":"1ka5ip1ok0n8ii920h8d","input":{"name":"everyone"},"needs":[],"version":1,"type":"team"},"effect":"linked","remoteId":"t1"}]', '33', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip27k0irc65ahue0', '2', '[{"at":1797631281406,"step":1,"name":"things::create-user","resource":"things.user","type":"intent","change":{"verb":"create","key":"1ka5ip27u03465jhieka","input":{"name":"half-made","password":{"$":"secret","value":"6efb00fd73cb.fnHP/2dUf4dyXYntiP0cgD6ZwDbs7Fj1kNSA/p6RhURRjXYzKd5iyOc5arhAxHK5yPslrnsM"}},"needs":[{"alias":"team","key":"1ka5ip1ok0n8ii920h8d"}],"version":1,"type":"user"}}]', '34', NULL);
INSERT INTO provisio.journal OVERRIDING SYSTEM VALUE VALUES ('1ka5ip27k0irc65ahue0', '3', '[{"at":1797631281434,"step":1,"name":"things::create-user","resource":"things.user","type":"done","effect":"created","remoteId":"t13"},{"at":1797631281434,"step":2,"name":"things::create-mailbox","resource":"things.mailbox","type":"intent","change":{"verb":"create","key":"1ka5ip28q0l8j1d7ugsj","input":{"name":"half-made"},"needs":[{"alias":"user","key":"1ka5ip27u03465jhieka"}],"version":1,"type":"mailbox"}}]', '35', NULL);
INSERT INTO provisio.migrations OVERRIDING SYSTEM VALUE VALUES ('1', '2026-12-18T22:01:19.773408+00:00');
INSERT INTO provisio.provider_step_changes OVERRIDING SYSTEM VALUE VALUES ('1', '{"to": {"onFailure": [], "onSuccess": ["things::create-badge"]}, "from": {"onFailure": [], "onSuccess": []}, "step": "things::create-mailbox", "action": "set"}', '2026-12-18T22:01:19.900724+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-badge', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-card', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-licence', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-mailbox', 'create', '["things::create-badge"]', '[]', '[]', '[]', 'true', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.900724+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-team', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'create-user', 'create', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-badge', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-card', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-licence', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-mailbox', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-team', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'delete-user', 'delete', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-badge', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-card', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-licence', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-mailbox', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-team', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'resume-user', 'resume', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-badge', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-card', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-licence', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-mailbox', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-team', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'suspend-user', 'suspend', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-badge', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-card', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-licence', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-mailbox', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-team', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.provider_steps OVERRIDING SYSTEM VALUE VALUES ('things', 'update-user', 'update', '[]', '[]', '[]', '[]', 'false', '2026-12-18T22:01:19.844194+00:00', '2026-12-18T22:01:19.844194+00:00');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('finished', '1ka5ip1ok0n8ii920h8d', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-made', '1ka5ip1ok0n8ii920h8d', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-rolled-back', '1ka5ip1ok0n8ii920h8d', 'things.team', 'true', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('half-updated', '1ka5ip1ok0n8ii920h8d', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('in-doubt', '1ka5ip1ok0n8ii920h8d', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resource_references OVERRIDING SYSTEM VALUE VALUES ('waiting', '1ka5ip1ok0n8ii920h8d', 'things.team', 'false', '{"input": {"name": "everyone"}, "version": 1}');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip1ok0n8ii920h8d', NULL, 'things.team', 'things', 'team', 'resource', 'active', 'false', 't1', '{"name": "everyone"}', '{"id": "t1", "name": "everyone", "suspended": false}', '1', '[]', '{"listed": true, "madeAt": 1797631281190}', 'everyone', NULL, '2026-12-18T22:01:21.197961+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2170guhimt29ni', 'finished', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't2', '{"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.eHCmTT+zxm1i16rP6gz5sU/Q/QNINdY5JSAkQzQ2aZvLzd7SfiR5/zwI41W4nVLxdmxT4GpS"}}', '{"id": "t2", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5ip1ok0n8ii920h8d", "alias": "team"}]', '{"madeAt": 1797631281212}', NULL, NULL, '2026-12-18T22:01:21.213527+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip21s0pg9221f1b6', 'finished', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'false', 't3', '{"name": "finished"}', '{"id": "t3", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5ip2170guhimt29ni", "alias": "user"}]', '{"madeAt": 1797631281234}', NULL, NULL, '2026-12-18T22:01:21.235959+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip22j0igu02nr3d5', 'finished', 'things.badge', 'things', 'badge', 'resource', 'active', 'false', 't4', '{"name": "finished"}', '{"id": "t4", "name": "finished", "suspended": false}', '1', '[{"key": "1ka5ip2170guhimt29ni", "alias": "user"}]', '{"madeAt": 1797631281238}', NULL, NULL, '2026-12-18T22:01:21.239991+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23m045v027fnng', 'waiting', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't5', '{"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.Z1Lws/k9HU7VwodtI55qhrLfQMVG2w4kD/3Dbax9wlauMnVKtEK2Y1jjOoVjjzf20sE5u6o/"}}', '{"id": "t5", "name": "waiting", "suspended": false}', '1', '[{"key": "1ka5ip1ok0n8ii920h8d", "alias": "team"}]', '{"madeAt": 1797631281274}', NULL, NULL, '2026-12-18T22:01:21.276638+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24c0okmj5odkpp', 'in-doubt', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't6', '{"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.DAdt7Y+8ooUIcaYZ6hIqatznstHnGXll0Dz2kCSlLJ2aRR+sbMeBhLVq2H0B7wDHogXdJLZN"}}', '{"id": "t6", "name": "in-doubt", "suspended": false}', '1', '[{"key": "1ka5ip1ok0n8ii920h8d", "alias": "team"}]', '{"madeAt": 1797631281295}', NULL, NULL, '2026-12-18T22:01:21.295992+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24f0jq6jdgnh8m', 'in-doubt', 'things.card', 'things', 'card', 'resource', 'uncertain', 'false', NULL, '{"name": "in-doubt"}', NULL, '1', '[{"key": "1ka5ip24c0okmj5odkpp", "alias": "user"}]', '{"doubt": {"since": 1797631281300, "firstSentAt": 1797631281295}}', NULL, NULL, '2026-12-18T22:01:21.30231+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2520j4ls9p07tc', 'half-rolled-back', 'things.user', 'things', 'user', 'resource', 'active', 'true', 't8', '{"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.3DlfzZCaszNot+K2wxuP5ZecXMxLGIizCvRB5UPM+22EcpkpZdcBoC75gA/UhOO6s4eqdMI+"}}', '{"id": "t8", "name": "half-rolled-back", "suspended": false}', '1', '[{"key": "1ka5ip1ok0n8ii920h8d", "alias": "team"}]', '{"madeAt": 1797631281317, "undone": true}', NULL, NULL, '2026-12-18T22:01:21.327431+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2560d5qsmb1tq1', 'half-rolled-back', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'true', 't9', '{"name": "half-rolled-back"}', '{"id": "t9", "name": "half-rolled-back", "suspended": false}', '1', '[{"key": "1ka5ip2520j4ls9p07tc", "alias": "user"}]', '{"madeAt": 1797631281321, "undone": true}', NULL, NULL, '2026-12-18T22:01:21.327431+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2670bg76pqplcc', 'half-updated', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't10', '{"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.zGycgQuTkFInT2glQT+WzQWtpWf6bn/g2l42VPxfvGyzibOxgVWAJkZGw4xjEg4hmUzc9Dgj"}}', '{"id": "t10", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5ip1ok0n8ii920h8d", "alias": "team"}]', '{"madeAt": 1797631281355}', NULL, NULL, '2026-12-18T22:01:21.3564+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip26c01rh2ipha2p', 'half-updated', 'things.mailbox', 'things', 'mailbox', 'resource', 'active', 'false', 't11', '{"name": "half-updated"}', '{"id": "t11", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5ip2670bg76pqplcc", "alias": "user"}]', '{"madeAt": 1797631281360}', NULL, NULL, '2026-12-18T22:01:21.360696+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip26g0v3k82aui22', 'half-updated', 'things.badge', 'things', 'badge', 'resource', 'active', 'false', 't12', '{"name": "half-updated"}', '{"id": "t12", "name": "half-updated", "suspended": false}', '1', '[{"key": "1ka5ip2670bg76pqplcc", "alias": "user"}]', '{"madeAt": 1797631281363}', NULL, NULL, '2026-12-18T22:01:21.364554+00:00');
INSERT INTO provisio.resources OVERRIDING SYSTEM VALUE VALUES ('1ka5ip27u03465jhieka', 'half-made', 'things.user', 'things', 'user', 'resource', 'active', 'false', 't13', '{"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.r01Yf+MXFcKhCPjisd6pt6aqXg3V3TYVTz+OqUus8YStwPktsi8o6p18zuPydBGOtEOAjzST"}}', '{"id": "t13", "name": "half-made", "suspended": false}', '1', '[{"key": "1ka5ip1ok0n8ii920h8d", "alias": "team"}]', '{"madeAt": 1797631281434}', NULL, NULL, '2026-12-18T22:01:21.435353+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip0pg0ctvhn9g84j', 'finished', '1', 'create', 'succeeded', '{"input": {"name": "finished", "password": {"$": "secret", "value": "6efb00fd73cb.w3sHAbuHhYTp1bMFflgZY9xONwM1iNq7AyE6/FaL8v+EkIedoGUDqtm5g7Cx198urcFhv/ie"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T22:01:19.96839+00:00', '2026-12-18T22:01:21.239991+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip23c0og12vnrio0', 'waiting', '1', 'create', 'waiting', '{"input": {"name": "waiting", "password": {"$": "secret", "value": "6efb00fd73cb.CPMW3bNCHabmS6CQtBVo+TnPeJHHE0u9RJqcDxpvAd5/JDwoYqdwYzAJZ+TSaNow9yj8MNF1"}}, "targets": ["things.licence"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T22:01:21.261026+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip2420ms2vno7dsk', 'in-doubt', '1', 'create', 'needs-attention', '{"input": {"name": "in-doubt", "password": {"$": "secret", "value": "6efb00fd73cb.IEVYms/lLQW7Nvnp2G0QP564jy7qVBJ8PADoE/eou5KAEqu+GZuIYbSA+CuC0h3UWMSvGlGR"}}, "targets": ["things.card"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T22:01:21.283469+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip24q0l2v94ogkp5', 'half-rolled-back', '1', 'create', 'needs-attention', '{"input": {"name": "half-rolled-back", "password": {"$": "secret", "value": "6efb00fd73cb.nz7oxV95zzKqEXoMal7lVwHXZ8J3UzpIrf8sghXxI4Duc2sdM/4cCwkzLPz32YPErSwv9AEE"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T22:01:21.306545+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip25r03usfc04np7', 'half-updated', '1', 'create', 'succeeded', '{"input": {"name": "half-updated", "password": {"$": "secret", "value": "6efb00fd73cb.DuQRcwvUGEIUtx/KKNQYU/CyOn1QVdNK12zcefk/U0uCrJQfQbKoj5V8TKHSfETdvFowa96e"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', NULL, NULL, '[]', '2026-12-18T22:01:21.340194+00:00', '2026-12-18T22:01:21.364554+00:00');
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip26t0cuu59jpa2k', 'half-updated', '2', 'update', 'running', '{"input": {"note": "new"}, "operation": "update"}', NULL, '["things"]', 'false', '1', '2026-12-18T22:01:24.379313+00:00', NULL, '[]', '2026-12-18T22:01:21.374121+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip27k0irc65ahue0', 'half-made', '1', 'create', 'running', '{"input": {"name": "half-made", "password": {"$": "secret", "value": "6efb00fd73cb.2lDJUqJHjrbITSIs5YDVVT+C8mgmm+XqAraWIrg6fJRksanpP4cXnQr83STJKUDnEJVhTs0Z"}}, "targets": ["things.mailbox"], "operation": "create"}', NULL, '["things"]', 'false', '1', '2026-12-18T22:01:24.401596+00:00', NULL, '[]', '2026-12-18T22:01:21.397062+00:00', NULL);
INSERT INTO provisio.runs OVERRIDING SYSTEM VALUE VALUES ('1ka5ip29a05tb1q02n4b', 'half-made', '2', 'suspend', 'queued', '{"operation": "suspend"}', NULL, '["things"]', 'false', '0', NULL, NULL, '[]', '2026-12-18T22:01:21.450901+00:00', NULL);
SELECT setval('provisio.feed_positions', 7);
SELECT setval('provisio.journal_arrival_seq', 35);
SELECT setval('provisio.provider_step_changes_id_seq', 1);
