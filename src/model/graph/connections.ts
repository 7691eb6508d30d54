/** A port of one of several graphs. */
export interface End {
  readonly part: number;
  /** Its id in that part. */
  readonly port: string;
}

export interface Connection {
  readonly from: End;
  readonly to: End;
}
