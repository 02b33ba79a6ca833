using System;
using System.IO;
using System.Threading;
using System.Threading.Tasks;

namespace Iot.Device.WinbondFlash;

/// <summary>
/// Reads and replaces the computer's files, with errors that name the way out. The tool compiles this folder too.
/// </summary>
internal static class LocalFile
{
    /// <summary>Waits for a call that may block for ever, as opening a named pipe does.</summary>
    public static T Await<T>(Func<T> call, CancellationToken interrupt) =>
        interrupt.CanBeCanceled ? Task.Run(call, interrupt).WaitAsync(interrupt).GetAwaiter().GetResult() : call();

    public static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Cannot("read", path, e);
        }
    }

    /// <summary>
    /// Writes a file beside <paramref name="path"/> and renames it, so that a failure at any point leaves the old file
    /// whole. A place that cannot be written is refused before <paramref name="write"/> runs.
    /// <paramref name="interrupt"/> ends the wait for a named pipe's reader.
    /// </summary>
    public static void Replace(string path, Action<Stream> write, CancellationToken interrupt = default)
    {
        string? draft = null;
        try
        {
            string target;
            using (FileStream stream = Create(path, out target, out draft, interrupt))
            {
                write(stream);
                if (draft is null && stream.CanSeek && !IsDevice(target))
                {
                    // A plain file behind /dev/fd is written in place, and must not keep its old tail.
                    stream.SetLength(stream.Position);
                }

                stream.Flush(flushToDisk: draft is not null);
            }

            if (draft is not null)
            {
                File.Move(draft, target, overwrite: true);
            }
        }
        catch (IOException e) when (e.Message.Split($" : '{draft ?? path}'") is [string reason, ""])
        {
            // .NET names the draft, which the user has never heard of. The chip's own IOExceptions pass.
            throw new IOException($"Cannot write {path}: {reason}. Make room, or name another place.", e);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    public static IOException Cannot(string verb, string path, Exception cause)
    {
        string reason = cause switch
        {
            _ when Directory.Exists(path) => "it is a folder. Name a file.",
            FileNotFoundException => "there is no such file. Check the name.",
            DirectoryNotFoundException => "its folder does not exist. Check the name.",
            UnauthorizedAccessException => "permission denied. Check the rights to it and to its folder.",
            _ => cause.Message,
        };
        return new IOException($"Cannot {verb} {path}: {reason}", cause);
    }

    private static FileStream Create(string path, out string target, out string? draft, CancellationToken interrupt)
    {
        draft = null;
        try
        {
            target = Path.EndsInDirectorySeparator(path) ? throw new DirectoryNotFoundException() : Paths.Resolve(path);
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (Path.Exists(target) || IsDevice(path))
            {
                // Opening shows whether the file may be written. A pipe or a device is written in place.
                FileStream existing = Await(
                    () => new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete),
                    interrupt);
                if (!existing.CanSeek || IsDevice(path) || IsDevice(target))
                {
                    return existing;
                }

                existing.Dispose();
                if (!OperatingSystem.IsWindows())
                {
                    options.UnixCreateMode = File.GetUnixFileMode(target);
                }
            }

            draft = Paths.DraftIn(Path.GetDirectoryName(target)!);
            var stream = new FileStream(draft, options);
            if (!OperatingSystem.IsWindows() && options.UnixCreateMode is { } mode
                && File.GetUnixFileMode(stream.SafeFileHandle) != mode)
            {
                // The umask took bits away.
                File.SetUnixFileMode(stream.SafeFileHandle, mode);
            }

            return stream;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Cannot("write", path, e);
        }
    }

    public static bool IsDevice(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);
}
