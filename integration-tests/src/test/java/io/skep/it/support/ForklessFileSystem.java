package io.skep.it.support;

import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;

/**
 * The local disk without owners and permissions. Lacking its native library, Hadoop starts a chmod
 * or ls process to set or get them, which takes longer than the rest of a small write.
 */
class ForklessFileSystem extends RawLocalFileSystem {
  private static final String USER = System.getProperty("user.name");

  @Override
  public FileStatus getFileStatus(Path path) throws IOException {
    File file = pathToFile(path);
    long length = file.length();
    long modified = file.lastModified();
    boolean folder = file.isDirectory();
    if (!file.exists()) {
      throw new FileNotFoundException("File " + path + " does not exist");
    }
    return new FileStatus(
        length,
        folder,
        1,
        getDefaultBlockSize(path),
        modified,
        0,
        FsPermission.createImmutable((short) 0755),
        USER,
        USER,
        makeQualified(new Path(file.getPath())));
  }

  @Override
  public void setPermission(Path path, FsPermission permission) {}

  @Override
  public void setOwner(Path path, String user, String group) {}
}
