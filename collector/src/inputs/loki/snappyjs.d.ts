declare module "snappyjs" {
  const snappy: {
    /** Decompresses a Snappy block. Throws if the data is damaged, or claims to hold more than `maxLength`. */
    uncompress(compressed: Buffer, maxLength?: number): Buffer;
  };
  export default snappy;
}
