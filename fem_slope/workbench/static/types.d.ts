// What the server sends, and what the page keeps.

type Point = [number, number];
type Path = (string | number)[];
type View = import("preact").ComponentChildren;
// biome-ignore lint/suspicious/noExplicitAny: a case that is being edited may hold anything
type Value = any;
type Change = { action: string } & Record<string, Value>;

interface Schema {
  $ref?: string;
  $defs?: Record<string, Schema>;
  type?: string;
  title?: string;
  description?: string;
  unit?: string;
  default?: Value;
  enum?: string[];
  oneOf?: Schema[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  items?: Schema;
  prefixItems?: Schema[];
  minItems?: number;
}

interface Shape {
  kind: "region" | "water" | "given" | "boundary" | "member" | "load" | "force" | "monitor";
  path: Path;
  points: Point[];
  handles: Path[];
  label: string;
  colour?: string;
  force?: Point;
}

interface Handle {
  path: Path;
  at: Point;
  shape: Shape;
}

interface Status {
  revision: number;
  saved: boolean;
  conflict: string | null;
}

interface CaseState extends Status {
  name: string;
  text: string;
  tables: Record<string, Value> | null;
  problems: { message: string; path: Path }[];
  scene: Shape[];
  canUndo: boolean;
  canRedo: boolean;
  focus?: Path | null;
  notes?: string[];
  started?: string;
}

interface Safety {
  fault?: string;
  quick: boolean;
  fs: number | null;
  loading: string;
  surface: Point[] | null;
  seepage: Point[] | null;
  warnings: string[];
  verdicts: { criterion: string; limit: string; value: string; outcome: string }[];
}

interface Spectrum {
  period: number[];
  acceleration: number[];
}

interface Motion {
  fault?: string;
  description: string[];
  warnings: string[];
  target?: Spectrum;
  components: { name: string; pga: number; arias: number; trace: Point[]; spectrum: Spectrum }[];
}

interface Run {
  name: string;
  title: string;
  command: string;
  status: "running" | "done" | "failed" | "cancelled" | "unfinished";
  message?: string;
  share?: number | null;
}

interface Command {
  name: string;
  title: string;
  options: { name: string; kind: "choice" | "flag" | "number"; choices: string[] }[];
}

interface Camera {
  /** The place in the middle of the drawing. */
  centre: Point;
  /** Pixels to the metre. */
  scale: number;
}

interface Store {
  setup: { schema: Schema; commands: Command[]; methods: string[]; maxUpload: number };
  case: CaseState;
  tab: string;
  notice: { text: string; isError: boolean } | null;
  offline: boolean;
  /** The keys of the forms that are unfolded, and of those that show every key. */
  unfolded: Set<string>;
  whole: Set<string>;

  size: Point;
  camera: Camera | null;
  tool: string;
  snapping: boolean;
  material: string;
  memberKind: string;
  sketch: Point[];
  cursor: Point | null;
  selected: Path | null;
  drag: { handle: Handle; to: Point } | null;
  drawing: { file: string; layers: { name: string; entities: number; closed: boolean }[] } | null;

  method: string;
  safety: Safety | null;
  stale: boolean;
  motion: Motion | null;
  direction: string;

  runs: Run[];
  command: string;
  options: Record<string, Value>;
  shown: string[];
  differences: string[][] | null;
}
