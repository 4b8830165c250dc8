import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const FILES = ['admin__directory_v1.json', 'reseller__v1.json', 'siteVerification__v1.json'];

function methodsOf({ methods = {}, resources = {} }) {
  return [...Object.values(methods), ...Object.values(resources).flatMap(methodsOf)];
}

/** Every method of the three APIs, with its whole URL, all its parameters, and its schemas. */
export function loadMethods(folder) {
  return FILES.flatMap((file) => {
    const document = JSON.parse(readFileSync(join(folder, file), 'utf8'));
    return methodsOf(document).map((method) => ({
      ...method,
      url: document.rootUrl + document.servicePath + method.path,
      batchUrl: document.rootUrl + document.batchPath,
      parameters: { ...document.parameters, ...method.parameters },
      schemas: document.schemas,
    }));
  });
}
