CREATE TABLE "provisio"."retentions" (
	"resource" text PRIMARY KEY NOT NULL,
	"until_key" text
);
--> statement-breakpoint
ALTER TABLE "provisio"."signals" ADD COLUMN "earlier_payload" jsonb;--> statement-breakpoint
ALTER TABLE "provisio"."signals" ADD COLUMN "earlier_at" timestamp with time zone;