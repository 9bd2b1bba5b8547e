package dev.once.deploy;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.LocalDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Links the lambdas and the records' methods of a jar when the distribution is built. Java would do
 * it in each new agent, through method handles, which are slow until the optimising JIT has been at
 * them. A call site of any unusual form is left to Java.
 */
public final class CallSites {
  private static final String SUFFIX = ".class";

  /** For every entry, so that the same sources give the same jar. */
  private static final LocalDateTime TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

  private CallSites() {}

  /** Rewrites each of these jars in place, and keeps its time. */
  public static void main(String[] jars) throws IOException {
    for (String name : jars) {
      Path jar = Path.of(name);
      Path draft = Path.of(name + ".draft");
      write(link(read(jar)), draft);
      Files.setLastModifiedTime(draft, Files.getLastModifiedTime(jar));
      Files.move(draft, jar, StandardCopyOption.ATOMIC_MOVE);
    }
  }

  private static Map<String, byte[]> read(Path jar) throws IOException {
    Map<String, byte[]> files = new LinkedHashMap<>();
    try (ZipInputStream in = new ZipInputStream(Files.newInputStream(jar))) {
      for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) {
        files.put(entry.getName(), in.readAllBytes());
      }
    }
    return files;
  }

  private static void write(Map<String, byte[]> files, Path jar) throws IOException {
    try (ZipOutputStream out =
        new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(jar)))) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        ZipEntry entry = new ZipEntry(file.getKey());
        entry.setTimeLocal(TIME);
        out.putNextEntry(entry);
        out.write(file.getValue());
      }
    }
  }

  /** Takes and gives the files of a jar, by their names. */
  static Map<String, byte[]> link(Map<String, byte[]> files) {
    Map<String, ClassNode> classes = new LinkedHashMap<>();
    files.forEach(
        (name, content) -> {
          if (name.endsWith(SUFFIX)) {
            ClassNode type = new ClassNode();
            new ClassReader(content).accept(type, 0);
            classes.put(type.name, type);
          }
        });
    for (ClassNode type : List.copyOf(classes.values())) {
      link(type, classes);
    }
    Map<String, byte[]> linked = new LinkedHashMap<>(files);
    classes.forEach(
        (name, type) -> {
          ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
          type.accept(writer);
          linked.put(name + SUFFIX, writer.toByteArray());
        });
    return linked;
  }

  private static void link(ClassNode type, Map<String, ClassNode> classes) {
    ClassNode host =
        Objects.requireNonNull(
            classes.get(Objects.requireNonNullElse(type.nestHostClass, type.name)));
    for (MethodNode method : type.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (!(instruction instanceof InvokeDynamicInsnNode site)) {
          continue;
        }
        if (RecordMethods.isLinkable(site)) {
          RecordMethods.write(method, site);
        } else if (LambdaClass.isLinkable(site)) {
          // As one of the nest it may call the lambda's body, which is private.
          int number = host.nestMembers == null ? 0 : host.nestMembers.size();
          ClassNode lambda = LambdaClass.of(type.name + "$$Linked" + number, host, site);
          host.visitNestMember(lambda.name);
          classes.put(lambda.name, lambda);
          method.instructions.set(
              site,
              new MethodInsnNode(
                  Opcodes.INVOKESTATIC, lambda.name, LambdaClass.FACTORY, site.desc));
        }
      }
    }
  }
}
