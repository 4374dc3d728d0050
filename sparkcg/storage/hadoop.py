"""Files on HDFS, S3 and the like, through the Hadoop client in Spark's JVM.

Bytes go between that client and Python as files on this machine, so no heap has to hold them.
"""

from __future__ import annotations

import tempfile
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Self

from sparkcg.errors import InputError, spark_errors
from sparkcg.storage.place import Place, Status


class Hadoop(NamedTuple):
    jvm: Any
    configuration: Any
    scratch: str | None = None  # a folder that Spark removes when it ends

    @classmethod
    def of_session(cls, spark: Any) -> Self | None:
        """None for a session of Spark Connect, which has no JVM."""
        if not hasattr(spark, "_jvm") or spark._jvm is None:
            return None
        # These settings include those made on the session, such as a store's keys.
        configuration = spark._jsparkSession.sessionState().newHadoopConf()
        scratch = spark._jvm.org.apache.spark.SparkFiles.getRootDirectory()
        return cls(spark._jvm, configuration, scratch)

    @classmethod
    def before_session(cls, jvm: Any) -> Self:
        """With the settings that spark-submit was given."""
        settings = jvm.org.apache.spark.SparkConf()
        utilities = jvm.org.apache.spark.deploy.SparkHadoopUtil.get()
        return cls(jvm, utilities.newConfiguration(settings))

    def path(self, *parts: object) -> Any:
        return self.jvm.org.apache.hadoop.fs.Path(*parts)

    def local_path(self, file: Path) -> Any:
        return self.path(self.jvm.java.io.File(str(file)).toURI())


def container_of(scheme: str | None, before_host: str | None) -> str | None:
    """Azure names a container before the @, where other stores have a user."""
    return before_host if (scheme or "").lower() in ("abfs", "abfss", "wasb", "wasbs") else None


@dataclass(frozen=True)
class HadoopPlace(Place):
    name: str
    hadoop: Hadoop
    system: Any  # Hadoop's FileSystem
    path: Any  # Hadoop's Path
    is_url = True

    @classmethod
    def named(cls, name: str, hadoop: Hadoop) -> Self:
        with spark_errors(name):
            path = hadoop.path(name)
            system = path.getFileSystem(hadoop.configuration)
            return cls(name, hadoop, system, system.makeQualified(path))

    @property
    def basename(self) -> str:
        return str(self.path.getName())

    def status(self) -> Status | None:
        with spark_errors(self.name):
            if not self.system.exists(self.path):
                return None
            found = self.system.getFileStatus(self.path)
            return Status(found.isDirectory(), found.getLen(), found.getModificationTime() // 1000)

    def identity(self) -> Hashable:
        with spark_errors(self.name):
            # This follows links and ViewFs's mounts. A service's name has its address and port.
            path = self.system.resolvePath(self.path) if self.exists() else self.path
            system = path.getFileSystem(self.hadoop.configuration)
            uri = path.toUri()
            service = system.getCanonicalServiceName() or uri.getAuthority()
            return service, container_of(uri.getScheme(), uri.getUserInfo()), uri.getPath()

    def parent(self) -> Self | None:
        folder = self.path.getParent()
        return None if folder is None else replace(self, name=folder.toString(), path=folder)

    def child(self, basename: str) -> Self:
        name = f"{self.name.rstrip('/')}/{basename}"
        return replace(self, name=name, path=self._inside(self.path, basename))

    def children(self) -> Iterator[Self]:
        with spark_errors(self.name):
            listing = self.system.listStatusIterator(self.path)
            while listing.hasNext():
                yield self.child(listing.next().getPath().getName())

    def head(self, size: int) -> bytes:
        with spark_errors(self.name):
            stream = self.system.open(self.path)
            try:
                streams = self.hadoop.jvm.org.apache.commons.io.IOUtils
                return bytes(streams.toByteArray(stream, min(size, self.size())))
            finally:
                stream.close()

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        with self._scratch_file() as copy:
            with spark_errors(self.name):
                # The flags say: keep the source, and write no checksum file.
                self.system.copyToLocalFile(False, self.path, self.hadoop.local_path(copy), True)
            yield copy

    def check_writable(self) -> None:
        """Only a write tells, since object stores report no permissions."""
        probe = self._new_draft()
        with spark_errors(self.name):
            self.system.create(probe.path, False).close()
        self._remove(probe)

    @contextmanager
    def creating(self) -> Iterator[BinaryIO]:
        with self._scratch_file() as copy:
            with copy.open("wb") as file:
                yield file
            with spark_errors(self.name):
                # The flags say: keep the source, and replace nothing.
                self.system.copyFromLocalFile(False, False, self.hadoop.local_path(copy), self.path)

    def _sibling(self, basename: str) -> Self:
        return replace(self, path=self._inside(self.path.getParent() or self.path, basename))

    def _take_over(self, source: Self) -> bool:
        if self.path.toUri().getScheme() != "hdfs":
            return False
        with spark_errors(self.name):
            jvm = self.hadoop.jvm
            overwrite = getattr(jvm.org.apache.hadoop.fs, "Options$Rename").OVERWRITE
            options = jvm.java.lang.reflect.Array.newInstance(overwrite.getDeclaringClass(), 1)
            options[0] = overwrite
            self.system.rename(source.path, self.path, options)
        return True

    def _move(self, source: Self, target: Self) -> None:
        with spark_errors(self.name):
            if not self.system.rename(source.path, target.path):
                raise InputError(f"Cannot write {self}: its file system refused a rename.")

    def _remove(self, helper: Self) -> None:
        with spark_errors(self.name):
            self.system.delete(helper.path, True)

    def _inside(self, folder: Any, basename: str) -> Any:
        # Given in parts, a name with a colon is not taken for a scheme.
        return self.hadoop.path(folder, self.hadoop.path(None, None, f"./{basename}"))

    @contextmanager
    def _scratch_file(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(
            prefix="sparkcg-", dir=self.hadoop.scratch, ignore_cleanup_errors=True
        ) as folder:
            yield Path(folder, "copy").absolute()
