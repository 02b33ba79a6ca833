using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Simulation.Tests;

public sealed class ChipFileTests : IDisposable
{
    private const string Part = "W25Q40CL";
    private const int Capacity = 512 * 1024;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("chip-file");

    private string Image => Path.Combine(_folder.FullName, "chip.bin");

    private IEnumerable<string> Names => _folder.GetFileSystemInfos().Select(file => file.Name).Order();

    [Fact]
    public void The_array_and_the_registers_last_from_one_opening_to_the_next()
    {
        using (var first = SimulatedChipFile.Open(Part, Image))
        {
            Assert.True(first.IsNew);
            Assert.Equal(Capacity, File.ReadAllBytes(Image).Count(each => each == 0xFF));
            first.Chip.Memory.Poke(Capacity - 2, [1, 2], 0, 2);
            first.Chip.GetDie().PresetStatusRegisters(0x04, 0, 0);
        }

        Assert.Equal(["chip.bin", "chip.bin.state"], Names);
        Assert.Equal([0xFF, 1, 2], File.ReadAllBytes(Image)[^3..]);
        using var second = SimulatedChipFile.Open(Part, Image);
        Assert.Equal((false, 2, 0x04), (second.IsNew, LastByte(second), second.Chip.GetDie().StatusRegister1));
    }

    [Fact]
    public void A_second_writer_is_refused_and_a_reader_gets_what_was_last_saved()
    {
        using var writer = SimulatedChipFile.Open(Part, Image);
        writer.Chip.Memory.Poke(Capacity - 1, [1], 0, 1);
        writer.Save();
        writer.Chip.Memory.Poke(Capacity - 1, [2], 0, 1);

        Assert.Contains("in use", Assert.Throws<IOException>(() => SimulatedChipFile.Open(Part, Image)).Message);
        using (var reader = SimulatedChipFile.OpenRead(Part, Image))
        {
            Assert.Equal(1, LastByte(reader));
            reader.Chip.Memory.Poke(Capacity - 1, [3], 0, 1);
            Assert.Throws<InvalidOperationException>(reader.Save);
        }

        Assert.Equal(1, File.ReadAllBytes(Image)[^1]);
        Assert.Throws<IOException>(() => SimulatedChipFile.Open(Part, Image));
        writer.Dispose();
        Assert.Throws<ObjectDisposedException>(writer.Save);
        Assert.Equal(2, File.ReadAllBytes(Image)[^1]);
    }

    [Fact]
    public void What_cannot_be_opened_is_left_as_it_is_and_unlocked()
    {
        Assert.Throws<IOException>(() => SimulatedChipFile.OpenRead(Part, Image));
        Assert.Throws<ArgumentException>(() => SimulatedChipFile.Open("W25Q1", Image));
        Assert.Empty(Names);

        File.WriteAllText(Image, "notes");
        Exception e = Assert.Throws<InvalidDataException>(() => SimulatedChipFile.Open(Part, Image));
        Assert.Contains("has 5 bytes, and a W25Q40CL has 512 KiB", e.Message);
        Assert.Equal(["chip.bin"], Names);
        Assert.Equal("notes", File.ReadAllText(Image));
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static int LastByte(SimulatedChipFile file)
    {
        byte[] last = new byte[1];
        file.Chip.Memory.Peek(Capacity - 1, last, 0, 1);
        return last[0];
    }
}
