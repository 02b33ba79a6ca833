using System;
using System.IO;

namespace Iot.Device.WinbondFlash.Simulation;

/// <summary>
/// A simulated chip that lasts between runs, in the file that the tool's <c>sim:PART:FILE</c> uses. The file is the raw
/// array. The status and security registers are in FILE.state, for as long as they differ from the factory's.
/// </summary>
/// <remarks>Each opening powers the chip up anew. Wear counts and faults are not kept.</remarks>
public sealed class SimulatedChipFile : IDisposable
{
    private const int LongestState = 64 * Part.KiB;

    private readonly string _path;
    private readonly string _statePath;
    private readonly MemoryFile _file;
    private readonly bool _isReadOnly;
    private readonly byte[] _factoryState;
    private byte[] _savedState;
    private bool _isDisposed;

    private SimulatedChipFile(string part, string path, bool isReadOnly)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        Chip = new SimulatedChip(part);
        _savedState = _factoryState = Chip.SaveState();

        // The program may change its current folder before it saves.
        _path = Path.GetFullPath(path);
        _statePath = Paths.Resolve(path) + MemoryFile.StateSuffix;
        _file = new MemoryFile(_path);
        _isReadOnly = isReadOnly;
    }

    /// <summary>The chip. Its changes reach the file with <see cref="Save"/> or <see cref="Dispose"/>.</summary>
    public SimulatedChip Chip { get; }

    /// <summary>Whether the file was missing, so that <see cref="Open"/> made it as a blank chip.</summary>
    public bool IsNew { get; private set; }

    /// <summary>
    /// Loads a chip, or makes a blank one if the file is missing. Until it is disposed, FILE.lock keeps other writers
    /// out.
    /// </summary>
    /// <param name="part">A name that <see cref="SimulatedChip(string)"/> takes.</param>
    /// <param name="path">The file, in a folder that exists.</param>
    /// <exception cref="ArgumentException">There is no such part, or the path is empty.</exception>
    /// <exception cref="IOException">Another writer has the file, or it cannot be read or made.</exception>
    /// <exception cref="InvalidDataException">
    /// The file has another size than the part, or FILE.state is not this part's. Both are left as they are.
    /// </exception>
    public static SimulatedChipFile Open(string part, string path)
    {
        var file = new SimulatedChipFile(part, path, isReadOnly: false);
        file._file.Lock();
        try
        {
            file.LoadOrCreate();
            return file;
        }
        catch
        {
            file._file.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Loads the chip as it was last saved, also while a writer has the file. The chip can be changed, but not saved.
    /// </summary>
    /// <inheritdoc cref="Open" path="/param"/>
    /// <exception cref="ArgumentException">There is no such part, or the path is empty.</exception>
    /// <exception cref="IOException">The file is missing or cannot be read.</exception>
    /// <exception cref="InvalidDataException">The file's size or FILE.state is not this part's.</exception>
    public static SimulatedChipFile OpenRead(string part, string path)
    {
        var file = new SimulatedChipFile(part, path, isReadOnly: true);
        file.Load();
        return file;
    }

    /// <summary>
    /// Replaces each of the two files in one step, if it differs from the chip. Other threads may be using the chip: a
    /// program or erase that is still running is left out, as if the power had failed just before it.
    /// </summary>
    /// <exception cref="IOException">A file cannot be written. It keeps its old contents.</exception>
    /// <exception cref="InvalidOperationException">The file is disposed, or from <see cref="OpenRead"/>.</exception>
    public void Save()
    {
        lock (Chip.Package)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            if (_isReadOnly)
            {
                throw new InvalidOperationException($"{_path} was opened by OpenRead. Use Open to save it.");
            }

            _file.SaveIfChanged(Chip.Memory);
            SaveState();
        }
    }

    /// <summary>Saves, unless the file is from <see cref="OpenRead"/>, and lets other writers in.</summary>
    /// <exception cref="IOException">Saving failed. The lock is released all the same.</exception>
    public void Dispose()
    {
        lock (Chip.Package)
        {
            try
            {
                if (!_isDisposed && !_isReadOnly)
                {
                    Save();
                }
            }
            finally
            {
                _isDisposed = true;
                _file.Dispose();
            }
        }
    }

    private static string Size(long bytes) =>
        bytes == 0 || bytes % Part.KiB != 0 ? $"{bytes} bytes"
        : bytes % Part.MiB != 0 ? $"{bytes / Part.KiB} KiB"
        : $"{bytes / Part.MiB} MiB";

    private void LoadOrCreate()
    {
        IsNew = !Path.Exists(_path);
        if (IsNew)
        {
            // A new file is a new chip, whatever an earlier one of that name left behind.
            File.Delete(_statePath);
            _file.Save(Chip.Memory);
        }
        else
        {
            Load();
        }
    }

    private void Load()
    {
        _file.Load(length => length == Chip.Memory.Capacity ? Chip.Memory : throw new InvalidDataException(
            $"{_path} has {Size(length)}, and a {Chip.PartName} has {Size(Chip.Memory.Capacity)}. "
            + "Name the right part or a new file."));
        if (!Path.Exists(_statePath))
        {
            return;
        }

        using FileStream stream = LocalFile.Open(_statePath);
        byte[] state = new byte[LongestState];
        _savedState = state[..stream.ReadAtLeast(state, state.Length, throwOnEndOfStream: false)];
        try
        {
            Chip.RestoreState(_savedState);
        }
        catch (ArgumentException e)
        {
            // .NET adds the name of RestoreState's parameter to the message.
            string reason = e.Message.Replace(new ArgumentException("", e.ParamName).Message, "");
            throw new InvalidDataException(
                $"{_statePath}: {reason} Delete it to give the chip its factory registers.", e);
        }
    }

    private void SaveState()
    {
        byte[] state = Chip.SaveState();
        if (state.AsSpan().SequenceEqual(_factoryState))
        {
            File.Delete(_statePath);
        }
        else if (!state.AsSpan().SequenceEqual(_savedState))
        {
            LocalFile.Replace(_statePath, stream => stream.Write(state));
        }

        _savedState = state;
    }
}
