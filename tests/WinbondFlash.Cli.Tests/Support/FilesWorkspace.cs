using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

/// <summary>A workspace whose chip can start with files that the library stored.</summary>
public abstract class FilesWorkspace : Workspace
{
    protected const int Size = 256 * 1024;

    // Each file holds its own name.
    protected void Store(params string[] names)
    {
        SimulatedChip chip = SmallChip();
        FileStore files = FlashVolume.Open(chip.Memory).OpenFiles("files", Size);
        Array.ForEach(names, name => files.WriteAllText(name, name));
        UseChip("W25Q40CL", Contents(chip));
    }
}
