import { router, type Route, type StandInReply, type StandInRequest } from '@provisio/stand-in';
import { found, GitHubError, notFound } from './errors.js';
import {
  ORG,
  sameName,
  type Organisation,
  type Repository,
  type Team,
  type User,
} from './organisation.js';
import type { GitHubQuirks } from './quirks.js';

const ok = (json: unknown, status = 200): StandInReply => ({ status, json });
const NO_CONTENT = { status: 204 };
const isShown = ({ shownFrom }: { shownFrom: number }) => shownFrom <= Date.now();

export const showTeam = ({ roles, shownFrom, ...team }: Team) => team;

export const showRepository = ({ formerNames, shownFrom, ...repository }: Repository) => ({
  ...repository,
  owner: { login: ORG },
  html_url: `https://github.example/${ORG}/${repository.name}`,
});

/** What the token may not do is answered with 404, as if it did not exist. */
function requireAccess(quirks: GitHubQuirks, org: string, scope: string, to: 'read' | 'write') {
  const roles = to === 'write' ? ['admin'] : ['admin', 'member'];
  found(sameName(org, ORG) && quirks.scopes.includes(scope) && roles.includes(quirks.tokenRole));
}

function membershipRoutes(organisation: Organisation, quirks: GitHubQuirks): Record<string, Route> {
  function show(user: User) {
    const membership = found(organisation.membership(user));
    found(membership.state === 'active' || quirks.tokenRole === 'admin');
    return ok({ ...membership, user, organization: { login: ORG } });
  }

  return {
    'GET /user': () => ok(organisation.owner),
    'GET /user/:id': (_, id) => ok(found(organisation.users.find((user) => `${user.id}` === id))),
    'GET /orgs/:org/memberships/:user': (_, org, login) => {
      const user = organisation.user(login);
      const scope = user === organisation.owner && quirks.scopes.includes('repo');
      requireAccess(quirks, org, scope ? 'repo' : 'admin:org', 'read');
      return show(user);
    },
    'PUT /orgs/:org/memberships/:user': ({ json }, org, login) => {
      requireAccess(quirks, org, 'admin:org', 'write');
      organisation.putMembership(organisation.user(login), json);
      return show(organisation.user(login));
    },
    'DELETE /orgs/:org/memberships/:user': (_, org, login) => {
      requireAccess(quirks, org, 'admin:org', 'write');
      organisation.removeMembership(organisation.user(login));
      return NO_CONTENT;
    },
    'DELETE /orgs/:org/members/:user': (_, org, login) => {
      requireAccess(quirks, org, 'admin:org', 'write');
      const user = organisation.user(login);
      if (organisation.membership(user)?.state === 'active') organisation.removeMembership(user);
      return NO_CONTENT;
    },
  };
}

function teamRoutes(organisation: Organisation, quirks: GitHubQuirks): Record<string, Route> {
  function visible(org: string, to: 'read' | 'write') {
    requireAccess(quirks, org, 'admin:org', to);
    return [...organisation.teams].filter(
      (team) => isShown(team) && (team.privacy === 'closed' || quirks.tokenRole === 'admin'),
    );
  }

  const teamAt = (org: string, slug: string, to: 'read' | 'write') =>
    found(visible(org, to).find((team) => team.slug === slug));

  function showPlace(team: Team, user: User) {
    const role = found(organisation.teamRole(team, user));
    return ok({ role, state: organisation.membership(user)?.state });
  }

  function list({ query, headers, path }: StandInRequest, org: string): StandInReply {
    const teams = visible(org, 'read');
    const size = Math.min(Number(query.get('per_page') ?? 30), quirks.pageSize);
    const page = Number(query.get('page') ?? 1);
    const next = `<http://${headers.host}${path}?per_page=${size}&page=${page + 1}>; rel="next"`;
    return {
      ...ok(teams.slice((page - 1) * size, page * size).map(showTeam)),
      headers: page * size < teams.length ? { link: next } : {},
    };
  }

  return {
    'GET /orgs/:org/teams': list,
    'POST /orgs/:org/teams': ({ json }, org) => {
      requireAccess(quirks, org, 'admin:org', 'write');
      return ok(showTeam(organisation.saveTeam(json)), 201);
    },
    'GET /orgs/:org/teams/:slug': (_, org, slug) => ok(showTeam(teamAt(org, slug, 'read'))),
    'PATCH /orgs/:org/teams/:slug': ({ json }, org, slug) =>
      ok(showTeam(organisation.saveTeam(json, teamAt(org, slug, 'write')))),
    'DELETE /orgs/:org/teams/:slug': (_, org, slug) => {
      organisation.removeTeam(teamAt(org, slug, 'write'));
      return NO_CONTENT;
    },
    'GET /orgs/:org/teams/:slug/memberships/:user': (_, org, slug, login) =>
      showPlace(teamAt(org, slug, 'read'), organisation.user(login)),
    'PUT /orgs/:org/teams/:slug/memberships/:user': ({ json }, org, slug, login) => {
      const team = teamAt(org, slug, 'write');
      organisation.putTeamRole(team, organisation.user(login), json);
      return showPlace(team, organisation.user(login));
    },
    'DELETE /orgs/:org/teams/:slug/memberships/:user': (_, org, slug, login) => {
      teamAt(org, slug, 'write').roles.delete(organisation.user(login));
      return NO_CONTENT;
    },
  };
}

function repositoryRoutes(organisation: Organisation, quirks: GitHubQuirks): Record<string, Route> {
  const seesPrivate = () => quirks.scopes.includes('repo') && quirks.tokenRole === 'admin';
  const visible = () =>
    [...organisation.repositories].filter(
      (each) => isShown(each) && (!each.private || seesPrivate()),
    );

  const named =
    (answer: (repository: Repository, request: StandInRequest) => StandInReply): Route =>
    (request, org, name) => {
      const all = sameName(org, ORG) ? visible() : [];
      const repository = all.find((each) => sameName(each.name, name));
      if (repository) return answer(repository, request);
      const moved = found(all.find((each) => each.formerNames.some((old) => sameName(old, name))));
      const location = `http://${request.headers.host}/repositories/${moved.id}`;
      const status = request.method === 'GET' ? 301 : 307;
      return new GitHubError(status, 'Moved Permanently').toReply({ location });
    };

  return {
    'POST /orgs/:org/repos': ({ json }, org) => {
      requireAccess(quirks, org, 'repo', 'write');
      return ok(showRepository(organisation.saveRepository(json)), 201);
    },
    'GET /repositories/:id': (_, id) =>
      ok(showRepository(found(visible().find((each) => `${each.id}` === id)))),
    'GET /repos/:org/:name': named((repository) => ok(showRepository(repository))),
    'PATCH /repos/:org/:name': named((repository, { json }) => {
      requireAccess(quirks, ORG, 'repo', 'write');
      return ok(showRepository(organisation.saveRepository(json, repository)));
    }),
    'DELETE /repos/:org/:name': named((repository) => {
      requireAccess(quirks, ORG, 'delete_repo', 'write');
      if (quirks.forbidsDeletion) throw new GitHubError(403, 'Repositories cannot be deleted.');
      organisation.repositories.delete(repository);
      return NO_CONTENT;
    }),
  };
}

export const gitHubRoutes = (organisation: Organisation, quirks: GitHubQuirks) =>
  router(
    {
      ...membershipRoutes(organisation, quirks),
      ...teamRoutes(organisation, quirks),
      ...repositoryRoutes(organisation, quirks),
    },
    notFound().toReply(),
  );
