package io.skep.format;

/** The sizes beyond which Skep refuses, all well above real use. */
public final class Limits {
  public static final int KEY_BYTES = 4096;
  public static final int COLUMNS = 10_000;
  public static final int NESTING = 32;
  public static final int PARTITIONS_PER_WRITE = 50_000;

  /** The metastore's own limit on a partition value. */
  public static final int PARTITION_VALUE_CHARS = 255;

  /** The metastore's own limit on an escaped partition name. */
  public static final int PARTITION_NAME_CHARS = 767;

  /** The largest piece of metadata that is read, so that a damaged length cannot fill the heap. */
  public static final int METADATA_BYTES = 256 << 20;

  private Limits() {}
}
