import type { StandInReply, StandInRequest } from './messages.js';

/** Handles a request, given its path's `:parameters` in order, decoded. */
export type Route = (
  request: StandInRequest,
  ...parameters: string[]
) => StandInReply | Promise<StandInReply>;

/** Picks among routes written like `GET /users/:id`. */
export function router(
  routes: Record<string, Route>,
  notFound: StandInReply = { status: 404, json: { error: 'No such route.' } },
): (request: StandInRequest) => StandInReply | Promise<StandInReply> {
  const patterns = Object.entries(routes).map(([pattern, route]) => ({
    parts: pattern.split('/'),
    route,
  }));
  return (request) => {
    const segments = `${request.method} ${request.path}`.split('/');
    const fits = (part: string, index: number) =>
      part.startsWith(':') ? segments[index] !== '' : part === segments[index];
    const match = patterns.find(
      ({ parts }) => parts.length === segments.length && parts.every(fits),
    );
    if (!match) return notFound;
    let parameters: string[];
    try {
      parameters = segments
        .filter((_, index) => match.parts[index]?.startsWith(':'))
        .map(decodeURIComponent);
    } catch {
      return { status: 400, text: 'Malformed percent-encoding in the path.' };
    }
    return match.route(request, ...parameters);
  };
}
