import { render } from 'preact';
import { takeTokenFromAddress } from './api/token.js';
import { App } from './shell/app.js';
import { followAddress } from './shell/route.js';
import { applySavedTheme } from './shell/theme.js';

takeTokenFromAddress();
addEventListener('hashchange', takeTokenFromAddress);
followAddress();
applySavedTheme();
render(<App />, document.getElementById('app') as HTMLElement);
