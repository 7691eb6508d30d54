/** The part of JSON Schema that defactor's own schemas use. */
export interface Schema {
  readonly type?: string | readonly string[];
  readonly title?: string;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Schema | boolean;
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const looksLikeNumber = (value: unknown): boolean =>
  typeof value === "number" || (typeof value === "string" && /^\s*[+-]?\d/.test(value));

/** Where a schema allows several forms, the branch that has the same form as `value`. */
export function branchFor(schema: Schema, value: unknown): Schema {
  if (!schema.anyOf) return schema;
  const branches = schema.anyOf.filter(({ type }) => (type === "object") === isObject(value));
  return branches.find(({ type }) => (type === "integer") === looksLikeNumber(value)) ?? branches[0] ?? schema;
}

/** Undefined for a key that the schema does not allow. */
export function memberOf({ properties, additionalProperties }: Schema, key: string): Schema | undefined {
  if (properties && Object.hasOwn(properties, key)) return properties[key];
  return typeof additionalProperties === "object" ? additionalProperties : undefined;
}
