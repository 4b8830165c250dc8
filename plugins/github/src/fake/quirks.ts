export interface GitHubQuirks {
  /** The GitHub accounts that exist. By default every well-formed name does. */
  users: string[] | undefined;
  /** The token's scopes. What a scope would open is answered with 404 without it. */
  scopes: string[];
  /** What the token's user is to the organisation. */
  tokenRole: 'admin' | 'member' | 'outsider';
  /** The organisation forbids deleting repositories. */
  forbidsDeletion: boolean;
  /** How many more people may be invited today. */
  invitationsLeft: number;
  /** The most items of a page, whatever `per_page` asks for. */
  pageSize: number;
  /** How long a new team or repository is not found. */
  lagMs: number;
  /** While set, every request is turned away. A secondary limit need not name a wait. */
  rateLimit: { kind: 'primary' | 'secondary'; status: 403 | 429; seconds?: number } | undefined;
}

export const defaultQuirks = (): GitHubQuirks => ({
  users: undefined,
  scopes: ['admin:org', 'repo', 'delete_repo'],
  tokenRole: 'admin',
  forbidsDeletion: false,
  invitationsLeft: 500,
  pageSize: 100,
  lagMs: 0,
  rateLimit: undefined,
});
