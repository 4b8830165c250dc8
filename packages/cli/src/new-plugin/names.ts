import { Refusal } from '../refusal.js';

export interface PluginNames {
  id: string;
  package: string;
  folder: string;
}

const NAME =
  /^(?<scope>@[a-z0-9][a-z0-9._-]*\/)?(?<folder>(provisio-plugin-)?(?<id>[a-z][a-z0-9]*(-[a-z0-9]+)*))$/;
const LONGEST_PACKAGE_NAME = 214;

/** `crm`, `provisio-plugin-crm` and `@acme/crm` all give the id `crm`. */
export function namesFor(name: string): PluginNames {
  const { scope, folder, id } = NAME.exec(name)?.groups ?? {};
  if (!id || !folder) {
    throw new Refusal(
      'usage',
      `${JSON.stringify(name)} cannot name a plugin. A name starts with a letter, and holds only lower-case letters, digits and single hyphens between them.`,
      'For example: provisio new-plugin crm, or provisio new-plugin @acme/crm',
    );
  }
  const packageName = scope ? name : `provisio-plugin-${id}`;
  if (packageName.length > LONGEST_PACKAGE_NAME) {
    const message = `The package's name would be over npm's ${LONGEST_PACKAGE_NAME} characters.`;
    throw new Refusal('usage', message, 'Choose a shorter name.');
  }
  return { id, package: packageName, folder };
}
