/** Where an object stands in an account. */
export interface Address {
  /** `crm.contact`, or `crm.seat[sales]` with `each`. */
  name: string;
  /** `crm.seat` */
  resource: string;
  provider: string;
  item: string | undefined;
}

const AFTER_THE_PROVIDER = /[.:]/;

/** Of a target, a step, a resource or an object. */
export function providerOf(name: string): string {
  const end = name.search(AFTER_THE_PROVIDER);
  return end < 0 ? name : name.slice(0, end);
}

export function parseAddress(name: string): Address {
  const bracket = name.indexOf('[');
  const resource = bracket < 0 ? name : name.slice(0, bracket);
  const item = bracket < 0 ? undefined : name.slice(bracket + 1, -1);
  return { name, resource, provider: providerOf(resource), item };
}
