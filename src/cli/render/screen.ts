import { type Paint, paintFor } from '../../base/paint.ts';
import { clip, formatDuration } from '../../base/text.ts';

const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;

const MOST_LIVE = 12;

/** With `began`, it gets a spinner and the time since then. */
export interface LiveLine {
  text: string;
  began?: number;
}

/** Lines that stay, and on a terminal some live lines under them. */
export class Screen {
  readonly paint: Paint;
  readonly isLive: boolean;
  #timer: NodeJS.Timeout | undefined;
  #draw: (() => void) | undefined;
  #held: string[] | undefined;
  #detail = '';
  #rows = 0;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(readonly stream: NodeJS.WriteStream) {
    this.paint = paintFor(stream);
    this.isLive = Boolean(stream.isTTY) && !process.env.CI && process.env.TERM !== 'dumb';
  }

  /** Gives the terminal to one question at a time. Other steps may go on meanwhile, so their lines are held back. */
  whilePaused<T>(ask: () => Promise<T>): Promise<T> {
    const turn = this.#turn.then(async () => {
      if (this.#rows > 0) this.stream.write(this.#erase());
      const held: string[] = [];
      this.#held = held;
      try {
        return await ask();
      } finally {
        this.#held = undefined;
        for (const text of held) this.line(text);
      }
    });
    this.#turn = turn.catch(() => undefined);
    return turn;
  }

  line(text: string): void {
    if (this.#held) return void this.#held.push(text);
    this.stream.write(`${this.#erase()}${text}\n`);
    this.#draw?.();
  }

  live(text: string, began = Date.now()): void {
    this.showLive(text === '' ? [] : [{ text, began }]);
  }

  showLive(lines: LiveLine[]): void {
    this.clear();
    if (!this.isLive || lines.length === 0) return;
    this.#draw = () => {
      if (this.#held) return;
      // What has scrolled off the screen cannot be redrawn.
      const room = Math.max(1, Math.min(MOST_LIVE, (this.stream.rows || 24) - 2));
      const shown =
        lines.length > room
          ? [...lines.slice(0, Math.max(1, room - 1)), { text: `and ${lines.length - room + 1} more` }].slice(0, room)
          : lines;
      this.stream.write(
        this.#erase() + shown.map((line, i) => this.#format(line, i === 0 ? this.#detail : '')).join('\n'),
      );
      this.#rows = shown.length;
    };
    this.#draw();
    this.#timer = setInterval(this.#draw, FRAME_MS).unref();
  }

  #format({ text, began }: LiveLine, detail: string): string {
    // A line that wraps cannot be redrawn, and the terminal may add a ^C to it.
    const width = (this.stream.columns || 80) - 6;
    if (began === undefined) return this.paint('dim', `  ${clip(text, width)}`);
    const ms = Date.now() - began;
    const frame = FRAMES.charAt(Math.floor(ms / FRAME_MS) % FRAMES.length);
    const elapsed = formatDuration(ms);
    return `${this.paint('cyan', frame)} ${clip(text + detail, width - elapsed.length)} ${this.paint('dim', elapsed)}`;
  }

  /** What takes the live lines off the screen. */
  #erase(): string {
    const rows = this.#rows;
    this.#rows = 0;
    return rows === 0 ? '' : `\r\x1b[K${'\x1b[A\x1b[K'.repeat(rows - 1)}`;
  }

  /** Shown after the live line's text, until that line ends. */
  detail(text: string): void {
    this.#detail = `: ${text}`;
  }

  clear(): void {
    this.#detail = '';
    if (this.#rows > 0) this.stream.write(this.#erase());
    clearInterval(this.#timer);
    this.#draw = undefined;
  }
}
