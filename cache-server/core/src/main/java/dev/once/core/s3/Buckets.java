package dev.once.core.s3;

import com.google.common.base.Suppliers;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Opens buckets. A Java that starts opens every jar on its class path, so AWS's SDK is kept off
 * that, in the folder {@code aws} beside this jar. It is loaded at first need, with the classes
 * that use it.
 */
public final class Buckets {
  /** All else in this package belongs with the SDK. */
  private static final List<String> SHARED =
      List.of(Buckets.class.getName(), BucketAddress.class.getName(), AwsSettings.class.getName());

  private static final Supplier<ClassLoader> LOADER = Suppliers.memoize(Buckets::createLoader);

  private Buckets() {}

  /** Nothing is read or asked until the first request. */
  public static ObjectStorage open(
      BucketAddress address, AwsSettings settings, Tls tls, Duration timeout) {
    try {
      return Class.forName(Buckets.class.getPackageName() + ".S3Storage", true, LOADER.get())
          .asSubclass(ObjectStorage.class)
          .getConstructor(BucketAddress.class, AwsSettings.class, Tls.class, Duration.class)
          .newInstance(address, settings, tls, timeout);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the support for S3 cannot be loaded", e);
    }
  }

  private static ClassLoader createLoader() {
    URL own = Buckets.class.getProtectionDomain().getCodeSource().getLocation();
    List<URL> jars = new ArrayList<>(List.of(own));
    try (DirectoryStream<Path> folder =
        Files.newDirectoryStream(Path.of(own.toURI()).resolveSibling("aws"), "*.jar")) {
      for (Path jar : folder) {
        jars.add(jar.toUri().toURL());
      }
    } catch (IOException | URISyntaxException e) {
      throw new LinkageError("AWS's SDK is missing from the installation: " + e.getMessage(), e);
    }
    return new SdkLoader(jars);
  }

  private static final class SdkLoader extends URLClassLoader {
    SdkLoader(List<URL> jars) {
      super(jars.toArray(URL[]::new), Buckets.class.getClassLoader());
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve)
        throws ClassNotFoundException {
      boolean isOwn =
          name.startsWith("software.amazon.")
              || (name.startsWith(Buckets.class.getPackageName()) && !SHARED.contains(name));
      if (!isOwn) {
        return super.loadClass(name, resolve);
      }
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : findClass(name);
    }
  }
}
