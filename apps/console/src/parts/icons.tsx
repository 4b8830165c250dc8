const PATHS = {
  keyboard: 'M3 6h18v12H3zM7 10h.01M12 10h.01M17 10h.01M8 14h8',
  theme: 'M20 14.5A8 8 0 1 1 9.5 4a6.5 6.5 0 0 0 10.5 10.5z',
  leave: 'M10 4H5v16h5M10 12h10m-4-4 4 4-4 4',
  good: 'M5 12.5l4.5 4.5L19 7.5',
  bad: 'M12 4v10M12 19.5h.01',
  warn: 'M12 7v5l3 2M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0z',
  busy: 'M21 12a9 9 0 1 1-9-9',
  undone: 'M8 4 3 9l5 5M3 9h12a5.5 5.5 0 0 1 0 11h-4',
  quiet: 'M6 12h12',
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Logo() {
  return (
    <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
      <rect width="24" height="24" rx="6" fill="#3558d6" />
      <path d="M7 12l10-5M7 12l10 5" stroke="#fff" stroke-width="1.6" />
      <circle cx="7" cy="12" r="2.7" fill="#fff" />
      <circle cx="17" cy="7" r="2.3" fill="#fff" />
      <circle cx="17" cy="17" r="2.3" fill="#fff" />
    </svg>
  );
}
