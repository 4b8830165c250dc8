// The config that the first release's README gave.
import cloudflare from '@provisio/plugin-cloudflare';
import signup from '@provisio/signup/config';

const { external, google } = signup.providers;
const { 'powerdns.zone': zone, 'powerdns.record': record, ...resources } = signup.resources;
const { CLOUDFLARE_TOKEN: token, CLOUDFLARE_URL: url } = process.env;

export default {
  ...signup,
  plugins: [cloudflare],
  providers: { external, google, cloudflare: { config: { token, url } } },
  resources: {
    ...resources,
    'cloudflare.record': { needs: { token: 'google.token' }, input: record.input },
    'google.verification': {
      needs: { record: { resource: 'cloudflare.record', removeFirst: true } },
    },
  },
};
