namespace WinbondFlash.Named.Tests;

/// <summary>Random calls, beside a dictionary that says what they should do.</summary>
public class FileModelTests
{
    [Theory]
    [InlineData(32 * KiB, 1)]
    [InlineData(128 * KiB, 2)]
    [InlineData(256 * KiB, 3)]
    [InlineData(1 * MiB, 4)]
    public void Files_agree_with_a_dictionary_through_remounts_and_a_full_store(int size, int seed)
    {
        var memory = new SimulatedMemory(size);
        FileStore files = FileStore.Open(memory);
        long empty = files.FreeBytes;
        var model = new Dictionary<string, byte[]>();
        var random = new Random(seed);
        string[] names = [.. Enumerable.Range(0, 12).Select(i => $"{i}/" + new string('n', i * 11))];
        int refusals = 0;
        for (int step = 0; step < 600; step++)
        {
            string name = names[random.Next(names.Length)];
            byte[] data = Noise(random.Next(3) == 0 ? random.Next(size / 4) : random.Next(600), step);
            try
            {
                Apply(files, model, random, name, names[random.Next(names.Length)], data);
            }
            catch (StorageException e) when (e.Error == StorageError.Full)
            {
                refusals++;
            }

            files = step % 7 == 0 ? FileStore.Mount(memory) : files;
            Assert.Equal(model.GetValueOrDefault(name), files.Exists(name) ? files.ReadAllBytes(name) : null);
            if (step % 20 == 0)
            {
                Assert.Equal(model.Keys.Order(StringComparer.Ordinal), files.GetNames());
                Assert.All(model, file => Assert.Equal(file.Value, files.ReadAllBytes(file.Key)));
                Assert.Empty(files.Check().Findings);
            }
        }

        Assert.InRange(refusals, 1, 300);
        Assert.All(model.Keys, name => Assert.True(files.Delete(name)));
        Assert.Equal(empty, files.FreeBytes);
    }

    /// <summary>In 256 KiB a block has 256 bytes. The descriptor points to up to 16 of them, and a list to 64.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    [InlineData(16)]
    [InlineData(63)]
    [InlineData(64)]
    [InlineData(127)]
    public void Appends_and_renames_keep_every_byte_across_the_edges_of_blocks_and_lists(int blocks)
    {
        FileStore files = FileStore.Open(new SimulatedMemory(256 * KiB));
        byte[] data = Noise((blocks + 3) * 256);
        string[] names = ["a", new string('b', FileStore.MaxNameLength)];
        int length = blocks * 256;
        files.WriteAllBytes(names[0], data[..length]);
        for (int step = 0; length + 32 <= data.Length; step++)
        {
            files.Append(names[step % 2], data, length, 32);
            length += 32;
            files.Move(names[step % 2], names[(step + 1) % 2]);
            Assert.Equal(data[..length], files.ReadAllBytes(names[(step + 1) % 2]));
            Assert.Empty(files.Check().Findings);
        }
    }

    /// <summary>Does the same to a file and to a memory stream, and returns the bytes of that.</summary>
    private static byte[] Edit(FileStore files, string name, byte[] old, Random random, byte[] data)
    {
        var expected = new MemoryStream();
        expected.Write(old);
        using FileWriter writer = files.OpenWrite(name);
        for (int edits = random.Next(5); edits > 0; edits--)
        {
            // Half of the places are at the edge of a block or of a list, or beside it.
            int place = random.Next((int)expected.Length + 700);
            int unit = 256 << (2 * random.Next(4));
            place = random.Next(2) == 0 ? place : Math.Max((place / unit * unit) + random.Next(-1, 2), 0);
            int count = random.Next(3) == 0 || data.Length == 0 ? -1 : random.Next(1, data.Length + 1);
            foreach (Stream stream in (Stream[])[writer, expected])
            {
                if (count < 0)
                {
                    stream.SetLength(place);
                }
                else
                {
                    stream.Position = place;
                    stream.Write(data, 0, count);
                }
            }

            Assert.Equal(expected.Length, writer.Length);
        }

        writer.Commit();
        return expected.ToArray();
    }

    private static void Apply(
        FileStore files, Dictionary<string, byte[]> model, Random random, string name, string other, byte[] data)
    {
        switch (random.Next(11))
        {
            case 0:
                Assert.Equal(model.Remove(name), files.Delete(name));
                break;
            case 1 when model.TryGetValue(name, out byte[] moved):
                files.Move(name, other, overwrite: true);
                model.Remove(name);
                model[other] = moved;
                break;
            case 2:
                using (FileWriter abandoned = random.Next(2) == 0 ? files.Create(name) : files.OpenWrite(name))
                {
                    abandoned.Write(data);
                }

                break;
            case 3 or 4 or 5:
                files.Append(name, data, 0, data.Length);
                model[name] = [.. model.GetValueOrDefault(name, []), .. data];
                break;
            case 6 or 7 or 8:
                model[name] = Edit(files, name, model.GetValueOrDefault(name, []), random, data);
                break;
            default:
                files.WriteAllBytes(name, data);
                model[name] = data;
                break;
        }
    }
}
