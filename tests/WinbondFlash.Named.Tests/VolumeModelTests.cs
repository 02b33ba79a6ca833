namespace WinbondFlash.Named.Tests;

/// <summary>Random changes of files and of their partition, with cuts and reboots, beside a dictionary.</summary>
public class VolumeModelTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, Effort.Seeds)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void After_any_cut_the_files_and_their_size_are_the_old_or_the_new(int seed)
    {
        var memory = new SimulatedMemory(256 * KiB);
        memory.Faults.Seed = seed;
        var random = new Random(seed);
        var model = new Model([], 64 * KiB);
        FlashVolume volume = FlashVolume.Open(memory);
        int cuts = 0;
        for (int step = 0; step < 300; step++)
        {
            FileStore files = volume.OpenFiles("files", model.Size);
            files.Clock = () => Noon;
            (Action change, Model next, int operations) = Choose(random, volume, files, model);
            if (random.Next(3) == 0)
            {
                memory.Faults.CutPowerAt(1 + random.Next(operations));
            }

            Exception thrown = Record.Exception(change);
            memory.Faults.CancelCut();
            if (thrown is PowerLossException)
            {
                cuts++;
                memory.PowerOn();
                volume = FlashVolume.Open(memory);
                string found = Read(volume);
                Assert.Contains(found, (string[])[model.ToString(), next.ToString()]);
                model = found == model.ToString() ? model : next;
                Assert.Empty(FlashVolume.Check(memory).Findings);
            }
            else
            {
                Assert.True(thrown is null or StorageException { Error: StorageError.Full }, thrown?.ToString());
                model = thrown == null ? next : model;
                Assert.Equal(model.ToString(), Read(step % 4 == 0 ? FlashVolume.Mount(memory, true) : volume));
            }
        }

        Assert.InRange(cuts, 10, 150);
    }

    private static string Read(FlashVolume volume)
    {
        int size = volume.Partitions[0].Size;
        FileStore files = volume.OpenFiles("files", size);
        return new Model(files.List().ToDictionary(file => file.Name, file => files.ReadAllBytes(file.Name)), size)
            .ToString();
    }

    /// <summary>A change, the state after it, and about how many programs and erases it takes.</summary>
    private static (Action, Model, int) Choose(Random random, FlashVolume volume, FileStore files, Model model)
    {
        string Name(int index) => $"{index % 4}/" + new string('n', index * 7);
        string name = Name(random.Next(16));
        string other = Name(random.Next(16));
        byte[] data = Noise(random.Next(3) == 0 ? random.Next(20_000) : 1 + random.Next(600), random.Next());
        byte[] old = model.Files.GetValueOrDefault(name, []);
        int operations = 20 + (data.Length / 64);
        Model next = model with { Files = new(model.Files) };
        switch (random.Next(24))
        {
            case 0:
                return (files.Purge, next, 300);
            case 1:
                return (volume.Purge, next, 30);
            case 2 or 3 or 4:
                int size = 32 * KiB * random.Next(1, 6);
                return (() => volume.Resize("files", size), next with { Size = size }, (int)files.UsedBytes / 32 + 50);
            case 5:
                next.Files.Keys.Where(key => key[0] == name[0]).ToList().ForEach(key => next.Files.Remove(key));
                return (() => files.DeleteAll(name[..2]), next, 30);
            case 6 or 7:
                next.Files.Remove(name);
                return (() => files.Delete(name), next, 15);
            case 8 or 9 or 10 when next.Files.Remove(name):
                next.Files[other] = old;
                return (() => files.Move(name, other, overwrite: true), next, 20);
            case 11 or 12 or 13:
                next.Files[name] = [.. old, .. data];
                return (() => files.Append(name, data, 0, data.Length), next, operations);
            case 14 or 15 or 16 or 17:
                int at = random.Next(old.Length + 1);
                bool commits = random.Next(4) > 0;
                next.Files[name] = [.. old[..at], .. data, .. old.Skip(at + data.Length)];
                return (() => Edit(files, name, at, data, commits), commits ? next : model, operations);
            default:
                next.Files[name] = data;
                return (() => files.WriteAllBytes(name, data), next, operations);
        }
    }

    private static void Edit(FileStore files, string name, int at, byte[] data, bool commits)
    {
        using FileWriter writer = files.OpenWrite(name);
        writer.Position = at;
        writer.Write(data);
        if (commits)
        {
            writer.Commit();
        }
    }

    private sealed record Model(Dictionary<string, byte[]> Files, int Size)
    {
        public override string ToString() => Size + string.Concat(
            Files.Select(file => $" {file.Key}={Digest(file.Value)}").Order(StringComparer.Ordinal));
    }
}
