import { z } from '@provisio/core';
import { defineConfig } from '@provisio/engine';
import github from '@provisio/plugin-github';
import scim from '@provisio/plugin-scim';

const employee = z.object({
  email: z.email(),
  givenName: z.string(),
  familyName: z.string(),
  title: z.string().optional(),
  team: z.string(),
  /** Only for those who need GitHub. */
  githubLogin: z.string().optional(),
});

type Employee = z.output<typeof employee>;

/** The target of a create: every resource that the config lists for these providers. */
export const EVERYTHING = ['directory', 'chat', 'github'];

const scimUser = ({ email, givenName, familyName, title }: Employee) => ({
  userName: email,
  email,
  givenName,
  familyName,
  title,
});

export function onboardingConfig(environment: Record<string, string | undefined>) {
  return defineConfig({
    database: environment.DATABASE_URL,
    encryptionKey: environment.PROVISIO_KEY,
    plugins: [scim, github],
    input: employee,

    providers: {
      directory: {
        plugin: 'scim',
        config: { url: environment.DIRECTORY_URL, token: environment.DIRECTORY_TOKEN },
      },
      chat: {
        plugin: 'scim',
        config: { url: environment.CHAT_URL, token: environment.CHAT_TOKEN },
      },
      github: {
        config: {
          url: environment.GITHUB_API_URL,
          org: environment.GITHUB_ORG,
          token: environment.GITHUB_TOKEN,
        },
      },
    },

    resources: {
      'directory.user': { input: ({ account }) => scimUser(account.input) },
      'directory.group': {
        shared: ({ account }) => account.input.team,
        input: ({ account }) => ({ displayName: account.input.team }),
      },
      'directory.membership': {},

      'chat.user': {
        needs: { identity: 'directory.user' },
        input: ({ account, needs }) => ({
          ...scimUser(account.input),
          employeeNumber: needs.identity.id,
        }),
      },

      'github.membership': {
        when: ({ account }) => account.input.githubLogin,
        needs: { identity: 'directory.user' },
        input: ({ account }) => ({ username: account.input.githubLogin ?? '' }),
      },
      'github.team': {
        when: ({ account }) => account.input.githubLogin,
        shared: ({ account }) => account.input.team,
        input: ({ account }) => ({ name: account.input.team }),
      },
      'github.team-membership': {},
    },
  });
}
