package io.skep.keys;

import io.skep.format.Bytes;
import io.skep.format.FileRef;
import io.skep.format.Partitioning;

/** What the index says about one row. Instances are reused. */
final class Entry {
  FileRef file = new FileRef(Partitioning.UNPARTITIONED, -1);
  int position;
  long sequence;
  final Bytes ordering = new Bytes(16);

  /** The name of the segment that the entry is in. */
  String segment = "";
}
