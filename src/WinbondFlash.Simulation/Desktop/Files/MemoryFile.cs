using System;
using System.IO;
using Iot.Device.WinbondFlash.Simulation;

namespace Iot.Device.WinbondFlash;

/// <summary>
/// A raw image file as the lasting form of a simulated memory. It is only ever replaced whole, and by one run at a
/// time.
/// </summary>
internal sealed class MemoryFile(string path) : IDisposable
{
    public const string LockSuffix = ".lock";

    /// <summary>Of the file that keeps a chip's registers beside its array.</summary>
    public const string StateSuffix = ".state";

    private const int ChunkSize = 4096;

    private FileStream? _lock;

    /// <summary>Keeps other runs from changing the file, whose changes this one would overwrite.</summary>
    public void Lock()
    {
        // The image itself cannot carry the lock, because saving replaces it with another file.
        string lockPath = Paths.Resolve(path) + LockSuffix;
        try
        {
            _lock ??= new FileStream(
                lockPath,
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 0,
                FileOptions.DeleteOnClose);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw e is IOException && File.Exists(lockPath)
                ? new IOException(
                    $"{path} is in use by another wbflash or program. Stop it or wait for it, "
                    + "or go through the serprog port of a 'wbflash serve'.",
                    e)
                : LocalFile.Cannot("write", path, e);
        }
    }

    /// <summary>Fills the memory that <paramref name="choose"/> gives for the file's length.</summary>
    public SimulatedMemory Load(Func<long, SimulatedMemory> choose)
    {
        using FileStream stream = LocalFile.Open(path);
        SimulatedMemory memory = stream.CanSeek
            ? choose(stream.Length)
            : throw new IOException($"{path} is a pipe. Save the image to a file, and name that.");
        byte[] chunk = new byte[ChunkSize];
        for (int at = 0; at < memory.Capacity; at += ChunkSize)
        {
            stream.ReadExactly(chunk);
            if (chunk.AsSpan().ContainsAnyExcept(byte.MaxValue))
            {
                memory.Poke(at, chunk, 0, ChunkSize);
            }
        }

        return memory;
    }

    public void Save(SimulatedMemory memory) => LocalFile.Replace(path, stream =>
    {
        byte[] chunk = new byte[ChunkSize];
        for (int at = 0; at < memory.Capacity; at += ChunkSize)
        {
            memory.Peek(at, chunk, 0, ChunkSize);
            stream.Write(chunk);
        }
    });

    public void SaveIfChanged(SimulatedMemory memory)
    {
        if (!Holds(memory))
        {
            Save(memory);
        }
    }

    public void Dispose() => _lock?.Dispose();

    // A count of programs and erases would miss a Poke.
    private bool Holds(SimulatedMemory memory)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using FileStream stream = LocalFile.Open(path);
        byte[] chunk = new byte[ChunkSize];
        byte[] saved = new byte[ChunkSize];
        for (int at = 0; at < memory.Capacity; at += ChunkSize)
        {
            memory.Peek(at, chunk, 0, ChunkSize);
            if (stream.ReadAtLeast(saved, ChunkSize, throwOnEndOfStream: false) < ChunkSize
                || !chunk.AsSpan().SequenceEqual(saved))
            {
                return false;
            }
        }

        return true;
    }
}
