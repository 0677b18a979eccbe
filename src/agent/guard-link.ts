import { PipeEnd } from '../pipe/end.ts';
import { PIPE_FD, type ToAgent, type ToGuard } from '../pipe/messages.ts';
import { parseToAgent } from '../pipe/parse.ts';

type MessageOf<Type extends ToAgent['type']> = Extract<ToAgent, { type: Type }>;

/** The agent's end of the pipe. */
export class GuardLink {
  private readonly pipe: PipeEnd;
  private readonly handlers = new Map<string, (message: never) => void>();
  /** What came while the agent was still starting. */
  private early: ToAgent[] = [];

  constructor(onClosed: () => void) {
    this.pipe = new PipeEnd(PIPE_FD, {
      onLine: (line) => this.deliver(parseToAgent(line)),
      onApplied: (applied) => this.deliver(applied),
      onClosed,
    });
  }

  /** True while the guard is not keeping up. Inputs that can wait should. */
  get congested(): boolean {
    return this.pipe.unsentBytes > 0;
  }

  on<Type extends ToAgent['type']>(type: Type, handler: (message: MessageOf<Type>) => void): void {
    this.handlers.set(type, handler);
    for (const message of this.early.splice(0)) this.deliver(message);
  }

  send(message: ToGuard): void {
    this.pipe.send(message);
  }

  private deliver(message: ToAgent): void {
    const handler = this.handlers.get(message.type);
    if (handler) handler(message as never);
    else this.early.push(message);
  }
}
