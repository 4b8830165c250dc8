/** Why a command cannot go on, with what to do next. Its codes are the engine's, and a few more. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly code: string,
    message: string,
    readonly nextStep?: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** By name, since importing the class would load all of core for `--help`. */
export function codeOf(thrown: unknown): string | undefined {
  const isOurs = thrown instanceof Error && ['Refusal', 'ProvisioError'].includes(thrown.name);
  return isOurs ? (thrown as Refusal).code : undefined;
}
