// The globals of Muxit's sandbox that the examples use, for the type checker.
interface SerialTransport {
  connect(): unknown;
  write(data: string): unknown;
  close(): void;
  onData: (line: string) => void;
}
declare function createSerialTransport(path: string, options: { baudRate: number; delimiter: string }): SerialTransport;
declare function __emitStream(name: string, data: string): void;
