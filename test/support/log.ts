/** A logger that keeps its lines. */
export function recordingLog(lines = [], bound = {}) {
  const write = (level) => (fields, message) => lines.push({ ...bound, ...fields, level, message });
  return {
    lines,
    debug: write('debug'),
    info: write('info'),
    warn: write('warn'),
    error: write('error'),
    child: (fields) => recordingLog(lines, { ...bound, ...fields }),
  };
}
