using System.Reflection;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>The recipes for more room, for damage and for a factory reset.</summary>
public sealed class UpkeepRecipeTests : RecipeRig
{
    [Fact]
    public void A_firmware_with_more_room_keeps_the_files_through_cuts_and_the_old_one_still_starts()
    {
        byte[] page = RandomBytes(5000, seed: 1);
        Files.WriteAllBytes("www/index.html", page);
        DateTime time = Files.GetInfo("www/index.html").LastWriteTimeUtc;
        Assert.Equal(StorageError.Full, Assert.Throws<StorageException>(OpenLargerFiles).Error);

        byte[] image = new byte[Memory.Capacity];
        Memory.Peek(0, image, 0, image.Length);
        Memory = new SimulatedMemory(8 << 20);
        Memory.Poke(0, image, 0, image.Length);
        int cuts = 0;
        while (IsCutAt(1 + (40 * cuts), OpenLargerFiles))
        {
            cuts++;
            Assert.Equal(page, Files.ReadAllBytes("www/index.html"));
        }

        Assert.True(cuts >= 3);
        Assert.Equal(3 << 20, FlashVolume.Mount(Memory).Partitions.Single(p => p.Name == "files").Size);
        Assert.Equal(page, Files.ReadAllBytes("www/index.html"));
        Assert.Equal(time, Files.GetInfo("www/index.html").LastWriteTimeUtc);
    }

    [Fact]
    public void A_job_that_meets_a_stray_erase_runs_again_with_what_is_left()
    {
        byte[] lost = RandomBytes(20_000, seed: 1);
        Files.WriteAllText("kept", "old");
        Files.WriteAllBytes("lost", lost);
        Files.WriteAllBytes("later", RandomBytes(40_000, seed: 2));
        Memory.Erase(AddressOf(lost.AsSpan(10_300, 16)) & -4096, 4096);

        var read = new List<string>();
        Action<FlashVolume> job = volume =>
        {
            FileStore files = volume.OpenFiles("files", 2 << 20);
            read = [.. files.GetNames().Select(name => $"{name} {files.ReadAllBytes(name).Length}")];
            files.WriteAllText("kept", "new");
        };
        Type jobType = Recipes.GetNestedType("Job", BindingFlags.NonPublic);
        Recipes.Call("RunWithRepair", Memory, Delegate.CreateDelegate(jobType, job.Target, job.Method));

        Restart();
        Assert.Equal(["kept 3", "later 40000"], read);
        Assert.Contains("\"lost\"", Printed.ToString());
        Assert.Equal("new", Files.ReadAllText("kept"));
    }

    [Fact]
    public void A_factory_reset_that_is_cut_again_and_again_leaves_no_secret()
    {
        FlashVolume.Mount(Memory).OpenSettings("device").Set("serial", "A-0042");
        Settings.Set("password", "old secret");
        Settings.Set("password", "new secret");
        Files.WriteAllText("key.pem", "secret key");
        Log.Append("secret event"u8);
        Recipes.Call("ResetIfRequested", FlashVolume.OpenOrFormat(Memory));
        Assert.Equal("new secret", Settings.GetString("password"));

        Recipes.Call("RequestReset", FlashVolume.OpenOrFormat(Memory));
        int cuts = 0;
        while (IsResetCutAt(1 + (13 * cuts)))
        {
            cuts++;
        }

        Assert.True(cuts >= 5);
        Assert.Equal("device", Assert.Single(FlashVolume.Mount(Memory).Partitions).Name);
        Assert.Equal("A-0042", FlashVolume.Mount(Memory).OpenSettings("device").GetString("serial"));
        Assert.Equal(-1, AddressOf("secret"u8));
    }

    private void OpenLargerFiles() => Recipes.Call("OpenLargerFiles", FlashVolume.OpenOrFormat(Memory));

    /// <summary>A start that opens no store before the reset is over.</summary>
    private bool IsResetCutAt(int step)
    {
        Memory.Faults.CutPowerAt(step);
        Exception failure = Record.Exception(() => Recipes.Call("ResetIfRequested", FlashVolume.OpenOrFormat(Memory)));
        Assert.True(failure is null or PowerLossException, failure?.ToString());
        Memory.Faults.CancelCut();
        Memory.PowerOn();
        return failure is not null;
    }
}
