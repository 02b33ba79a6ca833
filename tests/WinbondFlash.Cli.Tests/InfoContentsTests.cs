using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

/// <summary>'info' and the refusals say what a chip without a volume holds.</summary>
public class InfoContentsTests : Workspace
{
    [Theory]
    [InlineData(0x10008, "littlefs", "littlefs at 0x010000", "littlefs")]
    [InlineData(0x54321, "text", "data at 0x054321", "")]
    public void Info_names_the_contents_as_the_refusals_do(int address, string text, string words, string kind)
    {
        byte[] image = Blank(Small);
        System.Text.Encoding.ASCII.GetBytes(text).CopyTo(image, address);
        UseChip("W25Q40CL", image);

        Assert.Contains(words, Assert.Throws<StorageException>(() => FlashVolume.Open(SmallChip(image).Memory)).Message);
        Assert.Matches($"Holds +{words}\n", Run("info").Succeeds().Output);
        JsonNode contents = Run("info", "--json").Succeeds().Json["contents"];
        Assert.Equal((address, kind), ((int)contents["dataOffset"], (string)contents["kind"] ?? ""));
        Run("volume", "format").Fails(1, words);
        Run("settings", "set", "a", "b").Fails(1, words);
        AssertChipHolds(image);
    }

    [Fact]
    public void Info_tells_a_blank_chip_a_volume_and_a_damaged_one_apart()
    {
        UseChip("W25Q40CL", Blank(Small));
        Assert.Contains("nothing: blank up to 0x", Run("info").Succeeds().Output);

        Run("settings", "set", "a", "b").Succeeds();
        Assert.Null(Run("info", "--json").Succeeds().Json["contents"]);

        byte[] image = File.ReadAllBytes(ChipFile);
        for (int segment = 0; segment < 4; segment++)
        {
            // Each header of the table keeps only its magic.
            RandomBytes(180).CopyTo(image, (segment * 8192) + 5);
        }

        UseChip("W25Q40CL", image);
        Assert.Contains("table is damaged", Run("info").Succeeds().Error);
    }
}
