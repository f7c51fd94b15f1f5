// What a cloud says of a plan's resources, for the diagram. It holds the plan's text as it is, secrets included.

export interface Component {
  id: string;
  /**
   * An `area`, such as a region, and a `boundary`, such as a VPC, hold other components; only the second is a resource.
   * A `supporting` one, such as a role, is drawn small. `outside` is the internet.
   */
  role: 'area' | 'boundary' | 'main' | 'supporting' | 'outside';
  type: string;
  name: string;
  /** One fact worth seeing, such as an instance type or an address range. */
  detail?: string;
  /** The id of the boundary that it is in. */
  parent?: string;
  /** The steps that make it, and that remove it. */
  ownStep?: number;
  removedBy?: number;
  /** Every step that changes it. None does for one that the plan only refers to. */
  steps: number[];
}

export interface Connection {
  from: string;
  to: string;
  /** `traffic` is requests over a network, and `route` the way out to the internet. */
  kind: 'traffic' | 'trigger' | 'uses' | 'route';
  label?: string;
}

export interface Architecture {
  components: Component[];
  connections: Connection[];
}

/** The detail of a box that stands for a whole loop, whose items are not known. */
export const EACH_ITERATION = 'one for each item of a loop';

export const areaOf = (type: string, name: string, parent?: string): Component => ({
  id: `${type} ${name}`,
  role: 'area',
  ...{ type, name, parent, steps: [] },
});

export const regionArea = (region: string | undefined): Component =>
  areaOf('Region', region === undefined || region === '<REGION>' ? '' : region);
