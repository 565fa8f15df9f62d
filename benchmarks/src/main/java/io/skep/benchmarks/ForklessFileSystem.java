package io.skep.benchmarks;

import java.io.IOException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;

/**
 * The local disk without owners and permissions, for every engine. Lacking its native library,
 * Hadoop starts a chmod or ls process for each file, which no cluster does.
 */
public final class ForklessFileSystem extends LocalFileSystem {
  public ForklessFileSystem() {
    super(new Raw());
  }

  private static final class Raw extends RawLocalFileSystem {
    private static final String USER = System.getProperty("user.name");

    @Override
    public FileStatus getFileStatus(Path path) throws IOException {
      FileStatus lazy = super.getFileStatus(path);
      return new FileStatus(
          lazy.getLen(),
          lazy.isDirectory(),
          lazy.getReplication(),
          lazy.getBlockSize(),
          lazy.getModificationTime(),
          lazy.getAccessTime(),
          FsPermission.getDirDefault(),
          USER,
          USER,
          lazy.getPath());
    }

    @Override
    public void setPermission(Path path, FsPermission permission) {}
  }
}
