import type { DependencyContainer, InjectionToken } from 'tsyringe';

type Class<Instance = unknown> = new (...parameters: never[]) => Instance;

/** What tsyringe's parameter decorators note. */
interface Injection {
  token: InjectionToken;
  multiple?: boolean;
  isOptional?: boolean;
  transform?: InjectionToken;
  transformArgs?: unknown[];
}

interface Transformer {
  transform(value: unknown, ...parameters: unknown[]): unknown;
}

/**
 * Builds an `@injectable` class from a container. `container.resolve` knows only the classes that
 * its own copy of tsyringe decorated, and the plugin, the host and the engine may each have a copy.
 * The metadata that the decorators leave is shared by all.
 */
export function construct<Instance>(container: DependencyContainer, target: Class<Instance>) {
  const types: InjectionToken[] = Reflect.getMetadata('design:paramtypes', target) ?? [];
  const noted: Record<number, Injection> = Reflect.getOwnMetadata('injectionTokens', target) ?? {};
  const injections = Object.assign(
    types.map((token): Injection => ({ token })),
    noted,
  );
  const length = Math.max(injections.length, target.length);
  const parameters = Array.from({ length }, (_, index) => {
    const injection = injections[index];
    // An interface's type is noted as Object.
    if (injection?.token && injection.token !== Object) return inject(container, injection);
    throw new Error(`Parameter ${index + 1} of ${target.name}'s constructor needs @inject(token).`);
  });
  return new target(...(parameters as never[]));
}

function inject(container: DependencyContainer, injection: Injection): unknown {
  const { transform, transformArgs = [] } = injection;
  const value = resolve(container, injection);
  if (!transform) return value;
  const transformer = resolve(container, { token: transform }) as Transformer;
  return transformer.transform(value, ...transformArgs);
}

function resolve(container: DependencyContainer, { token, multiple, isOptional }: Injection) {
  if (!container.isRegistered(token, true)) {
    if (typeof token === 'function') {
      const instance = construct(container, token as Class);
      return multiple ? [instance] : instance;
    }
    if (isOptional) return multiple ? [] : undefined;
    if (typeof token !== 'object') {
      const name = typeof token === 'symbol' ? token.description : token;
      const shown = name?.replace('provisio.token:', '');
      throw new Error(`It injects "${shown}". Register that in the config's \`container\`.`);
    }
  }
  return multiple ? container.resolveAll(token) : container.resolve(token);
}
