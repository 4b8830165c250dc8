/** Makes a user at every service in PROVIDERS, and prints how that went. */
module.exports = async function signUp(createProvisio, config = {}) {
  const providers = JSON.parse(process.env.PROVIDERS);
  const provisio = await createProvisio({
    database: process.env.DATABASE_URL ?? 'memory://',
    encryptionKey: Buffer.alloc(32).toString('base64'),
    providers,
    resources: {
      'scim.user': {
        needs: { user: 'external.user' },
        input: ({ needs }) => ({ userName: needs.user.email }),
      },
    },
    ...config,
  });
  const users = Object.keys(providers).map((name) => `${name}.user`);
  const input = { email: 'ada@example.com' };
  const { status } = await provisio.create(users, { account: 'ada', input });
  const found = (await provisio.providers()).map(({ name }) => name);
  console.log(JSON.stringify({ status, found }));
  await provisio.close();
};
