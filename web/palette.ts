/** What is in order is pale and cool. Trouble is dark and warm, so lightness alone tells them apart. */
export const COLOURS = {
  ink: '#17212e',
  muted: '#566375',
  grid: '#e6eaef',
  data: '#2a6496',
  calm: '#a9c3d9',
  fair: '#eab038',
  poor: '#dd5f12',
  bad: '#8c0a30',
  absent: '#cdd3db',
  focus: '#0b63d6',
};
