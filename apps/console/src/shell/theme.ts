const STORAGE_KEY = 'provisio.theme';
const { dataset } = document.documentElement;

/** The system's theme holds until the operator picks the other. */
export function applySavedTheme(): void {
  dataset.theme = localStorage.getItem(STORAGE_KEY) ?? 'system';
}

export function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  if (dataset.theme === 'system' || dataset.theme === system) {
    localStorage.setItem(STORAGE_KEY, system === 'dark' ? 'light' : 'dark');
  } else {
    localStorage.removeItem(STORAGE_KEY);
  }
  applySavedTheme();
}
