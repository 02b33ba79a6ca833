using System.IO.Compression;
using System.Text.RegularExpressions;

namespace WinbondFlash.Named.Tests;

/// <summary>
/// Release 1.1.0 was cut in each of the last 12 steps of six scenarios. Each image comes with what that release then
/// showed, and must never be made anew.
/// </summary>
public class CutByReleaseTests
{
    [Fact]
    public void A_change_in_which_the_release_was_cut_opens_as_it_did_there_and_can_be_finished()
    {
        string path = Path.Combine(Needs.RepoRoot, "tests", "WinbondFlash.Named.Tests", "Images", "cut-changes-1.1.0.bin.br");
        var all = new MemoryStream();
        using (var packed = new BrotliStream(File.OpenRead(path), CompressionMode.Decompress))
        {
            packed.CopyTo(all);
        }

        all.Position = 0;
        using var reader = new BinaryReader(all);
        var cuts = new List<(string Scenario, string Shown, byte[] Image)>();
        while (all.Position < all.Length)
        {
            cuts.Add((reader.ReadString(), reader.ReadString(), reader.ReadBytes(reader.ReadInt32())));
        }

        Assert.InRange(cuts.Count, 72, int.MaxValue);
        foreach (var group in cuts.GroupBy(cut => cut.Scenario))
        {
            Scenario scenario = Scenario.All[group.Key];
            (_, _, string changed) = scenario.Begin();
            Assert.All(group, cut =>
            {
                SimulatedMemory memory = Load(cut.Image);
                Assert.Equal(cut.Shown, scenario.Look(memory));
                Assert.Equal(cut.Shown, scenario.Look(memory));
                if (Content(cut.Shown) != Content(changed))
                {
                    scenario.Change(scenario.Open(memory));
                }

                Assert.Equal(Content(changed), Content(scenario.Look(memory)));
            });
        }
    }

    // A checksum takes room, and the release stored no times, so both differ by who wrote an entry.
    private static string Content(string state) => Regex.Replace(state, @"~\d{4}-\S+|free=\d+$", "");
}
