import { startStandIn, type RemoteObject, type StandInService } from '@provisio/stand-in';
import { found, GitHubError } from './errors.js';
import { TOKEN, turnAway } from './gate.js';
import { ORG, Organisation } from './organisation.js';
import { defaultQuirks, type GitHubQuirks } from './quirks.js';
import { gitHubRoutes, showRepository, showTeam } from './routes.js';

export type { GitHubQuirks };

/** Fields as GitHub's API takes them. */
type Fields = Record<string, unknown>;

export interface GitHubStandIn extends StandInService<{ url: string; token: string; org: string }> {
  /** May be changed at any time. */
  readonly quirks: GitHubQuirks;
  /** Every email that GitHub would have sent. */
  readonly emails: readonly { to: string; about: 'invitation' | 'removal' }[];
  /** These four add someone else's object, and answer with its id. A planted member is active. */
  plantMembership(fields: { username: string; role?: string }): string;
  plantTeam(fields: Fields): string;
  plantTeamMembership(fields: { team: string; username: string; role?: string }): string;
  plantRepository(fields: Fields): string;
  /** Changes one of `objects()`, as an owner would. */
  change(object: Pick<RemoteObject, 'type' | 'id'>, fields: Fields): void;
  /** Removes one of `objects()`, as an owner would. An invitation that expires ends the same way. */
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
  acceptInvitation(username: string): void;
  /** Renames a GitHub account, which frees the old name for someone else. */
  renameUser(from: string, to: string): void;
}

interface Held extends RemoteObject {
  change(fields: Fields): void;
  remove(): void;
}

/** Leaves out the token's own user, whom GitHub puts in every team that they make. */
function everythingIn(organisation: Organisation): Held[] {
  const memberships = [...organisation.memberships].map(([user, membership]) => ({
    type: 'membership',
    id: `${user.id}`,
    data: { username: user.login, ...membership },
    change: (fields: Fields) => organisation.putMembership(user, fields),
    remove: () => organisation.removeMembership(user),
  }));
  const teams = [...organisation.teams].map((team) => ({
    type: 'team',
    id: `${team.id}`,
    data: showTeam(team),
    change: (fields: Fields) => organisation.saveTeam(fields, team),
    remove: () => organisation.removeTeam(team),
  }));
  const places = [...organisation.teams].flatMap((team) =>
    [...team.roles]
      .filter(([user]) => user !== organisation.owner)
      .map(([user, role]) => ({
        type: 'team-membership',
        id: `${team.id}/${user.id}`,
        data: { team: team.slug, username: user.login, role },
        change: (fields: Fields) => organisation.putTeamRole(team, user, fields),
        remove: () => team.roles.delete(user),
      })),
  );
  const repositories = [...organisation.repositories].map((repository) => ({
    type: 'repository',
    id: `${repository.id}`,
    data: showRepository(repository),
    change: (fields: Fields) => organisation.saveRepository(fields, repository),
    remove: () => organisation.repositories.delete(repository),
  }));
  return [...memberships, ...teams, ...places, ...repositories];
}

/** A stand-in for one GitHub organisation, reached with an owner's classic token. */
export async function startGitHubStandIn(
  options: Partial<GitHubQuirks> = {},
): Promise<GitHubStandIn> {
  const quirks = { ...defaultQuirks(), ...options };
  const organisation = new Organisation(quirks);
  const route = gitHubRoutes(organisation, quirks);

  const server = await startStandIn(async (request) => {
    let reply;
    try {
      reply = turnAway(request, quirks) ?? (await route(request));
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      reply = error.toReply();
    }
    const headers = { 'x-oauth-scopes': quirks.scopes.join(', '), 'x-ratelimit-remaining': '4999' };
    return { ...reply, headers: { ...headers, ...reply.headers } };
  });

  const held = ({ type, id }: Pick<RemoteObject, 'type' | 'id'>) =>
    found(everythingIn(organisation).find((each) => each.type === type && each.id === id));

  function acceptInvitation(username: string): void {
    found(organisation.memberships.get(organisation.user(username))).state = 'active';
  }

  function shownAtOnce(made: { id: number; shownFrom: number }): string {
    made.shownFrom = 0;
    return `${made.id}`;
  }

  return {
    ...server,
    config: { url: server.url, token: TOKEN, org: ORG },
    quirks,
    emails: organisation.emails,
    objects: () =>
      everythingIn(organisation).map(({ type, id, data }) => structuredClone({ type, id, data })),
    plantMembership({ username, role }) {
      const user = organisation.user(username);
      organisation.memberships.set(user, {
        role: role === 'admin' ? role : 'member',
        state: 'active',
      });
      return `${user.id}`;
    },
    plantTeam: (fields) => shownAtOnce(organisation.saveTeam(fields)),
    plantTeamMembership(fields) {
      const user = organisation.user(fields.username);
      const team = found([...organisation.teams].find(({ slug }) => slug === fields.team));
      organisation.putTeamRole(team, user, fields);
      return `${team.id}/${user.id}`;
    },
    plantRepository: (fields) => shownAtOnce(organisation.saveRepository(fields)),
    change: (object, fields) => held(object).change(fields),
    remove: (object) => held(object).remove(),
    acceptInvitation,
    renameUser: (from, to) => {
      organisation.user(from).login = to;
    },
  };
}
