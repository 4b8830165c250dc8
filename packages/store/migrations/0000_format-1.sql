CREATE SCHEMA IF NOT EXISTS "provisio";
--> statement-breakpoint
CREATE SEQUENCE "provisio"."feed_positions" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1;--> statement-breakpoint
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
--> statement-breakpoint
CREATE TABLE "provisio"."encryption_keys" (
	"fingerprint" text PRIMARY KEY NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "provisio"."journal" (
	"run_id" text NOT NULL,
	"sequence" integer NOT NULL,
	"events" json NOT NULL,
	"arrival" bigint GENERATED ALWAYS AS IDENTITY (sequence name "provisio"."journal_arrival_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"position" bigint,
	CONSTRAINT "journal_run_id_sequence_pk" PRIMARY KEY("run_id","sequence")
);
--> statement-breakpoint
CREATE TABLE "provisio"."permits" (
	"name" text NOT NULL,
	"slot" integer NOT NULL,
	"holder" text NOT NULL,
	"free_at" timestamp with time zone NOT NULL,
	CONSTRAINT "permits_name_slot_pk" PRIMARY KEY("name","slot")
);
--> statement-breakpoint
CREATE TABLE "provisio"."provider_pauses" (
	"provider" text PRIMARY KEY NOT NULL,
	"reason" text NOT NULL,
	"until" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "provisio"."provider_step_changes" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "provisio"."provider_step_changes_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"change" jsonb NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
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
--> statement-breakpoint
CREATE TABLE "provisio"."resource_references" (
	"account_id" text NOT NULL,
	"resource_key" text NOT NULL,
	"name" text NOT NULL,
	"retired" boolean NOT NULL,
	"asked" jsonb,
	CONSTRAINT "resource_references_account_id_resource_key_pk" PRIMARY KEY("account_id","resource_key")
);
--> statement-breakpoint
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
--> statement-breakpoint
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
--> statement-breakpoint
CREATE TABLE "provisio"."signals" (
	"account_id" text NOT NULL,
	"name" text NOT NULL,
	"payload" jsonb,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "signals_account_id_name_pk" PRIMARY KEY("account_id","name")
);
--> statement-breakpoint
CREATE INDEX "journal_feed" ON "provisio"."journal" USING btree ("position","arrival");--> statement-breakpoint
CREATE INDEX "provider_steps_edited" ON "provisio"."provider_steps" USING btree ("provider","step_name") WHERE edited or triggers_success <> default_success or triggers_failure <> default_failure;--> statement-breakpoint
CREATE INDEX "resource_references_resource" ON "provisio"."resource_references" USING btree ("resource_key");--> statement-breakpoint
CREATE INDEX "resources_account" ON "provisio"."resources" USING btree ("account_id");--> statement-breakpoint
CREATE UNIQUE INDEX "resources_shared" ON "provisio"."resources" USING btree ("name","shared_key") WHERE shared_key is not null and status not in ('missing', 'abandoned');--> statement-breakpoint
CREATE UNIQUE INDEX "runs_account" ON "provisio"."runs" USING btree ("account_id","turn");--> statement-breakpoint
CREATE UNIQUE INDEX "runs_request" ON "provisio"."runs" USING btree ("request_id") WHERE request_id is not null;--> statement-breakpoint
CREATE INDEX "runs_due" ON "provisio"."runs" USING btree ("bulk","wake_at") WHERE wake_at is not null;--> statement-breakpoint
CREATE INDEX "runs_leased" ON "provisio"."runs" USING btree ("lease_until") WHERE lease_until is not null;--> statement-breakpoint
CREATE INDEX "runs_status" ON "provisio"."runs" USING btree ("status","id") WHERE status <> 'succeeded';