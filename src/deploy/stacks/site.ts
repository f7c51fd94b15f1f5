import { posix } from 'node:path';
import type { Stack, Study } from '../study.ts';
import { within } from '../tree.ts';

const GENERATORS: [framework: string, files: string[], sign: RegExp, build: string, output: string][] = [
  [
    'hugo',
    [
      'hugo.toml',
      'hugo.yaml',
      'config.toml',
      'config/_default/hugo.toml',
      'config/_default/hugo.yaml',
      'config/_default/config.toml',
    ],
    /baseURL/i,
    'if [ -f package.json ]; then npm install; fi && PATH=$PWD/node_modules/.bin:$PATH hugo --minify --baseURL /',
    'public',
  ],
  ['mkdocs', ['mkdocs.yml'], /site_name/, 'pip install mkdocs-material && mkdocs build', 'site'],
  [
    'jekyll',
    ['_config.yml'],
    /^/,
    'if [ -f Gemfile ]; then bundle install && bundle exec jekyll build; else gem install jekyll && jekyll build; fi',
    '_site',
  ],
];

/** A site with no server: made by a generator, or written as it is served. */
export function site(study: Study): Stack | undefined {
  const { tree, path } = study;
  const [framework, files = [], , build, output] =
    GENERATORS.find(([, names, sign]) => study.file(...names) && sign.test(tree.read(study.file(...names) ?? ''))) ??
    [];
  const manifest =
    study.file(...files) ?? study.file('index.html', 'public/index.html', 'docs/index.html', 'dist/index.html');
  if (!manifest || (study.file('index.php', 'Gemfile.lock') && !framework)) return undefined;
  study.state('language', 'static', manifest);
  study.state('framework', framework, manifest);
  study.state('buildCommand', build, manifest);
  study.state('staticOutput', output ? within(path, output) : posix.dirname(manifest), manifest);
  return { manifest, libraries: '', endings: '$^' };
}

const OTHERS = { php: /^(composer\.json|index\.php)$/, ruby: /^Gemfile$/, dotnet: /\.csproj$/, elixir: /^mix\.exs$/ };

/** Known by name only, so these need a Dockerfile. */
export function other(study: Study): Stack | undefined {
  for (const [language, pattern] of Object.entries(OTHERS)) {
    const manifest = study.tree.find(study.path, pattern).find((file) => posix.dirname(file) === study.path);
    study.state('language', language, manifest);
    if (manifest) return { manifest, libraries: '', endings: '$^' };
  }
  return undefined;
}
