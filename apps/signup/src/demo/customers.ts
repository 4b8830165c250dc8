import type { Signup } from '../input.js';

const BUSINESS_STARTER = '1010020027';
export const BUSINESS_STANDARD = '1010020028';

/** What a made-up company would type into the signup form. */
export function signupOf(company: string): { account: string; input: Signup } {
  const account = company.toLowerCase();
  return {
    account,
    input: {
      email: `ada.${account}@mail.example`,
      givenName: 'Ada',
      familyName: 'Byron',
      username: 'ada',
      domain: `${account}.example`,
      organizationName: company,
      postalCode: '94043',
      countryCode: 'US',
      skuId: BUSINESS_STARTER,
      seats: 5,
    },
  };
}
