using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>The background erase that the driver offers to the stores.</summary>
public class PendingEraseTests
{
    [Fact]
    public void A_second_erase_returns_at_once_and_starts_when_the_die_is_free()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Poke(0, new byte[8192]);
        IFlashChip chip = rig.Flash;
        IPendingErase first = chip.EraseInBackground(0, 4096);
        IPendingErase second = null;

        Assert.InRange(rig.Time(_ => second = chip.EraseInBackground(4096, 4096)), 0, 100);

        Assert.Equal((EraseState.Running, EraseState.Done, EraseState.Done), (second.Poll(), second.Wait(), first.Poll()));
        AssertSame(Filled(8192, 0xFF), rig.Peek(0, 8192));
    }

    [Fact]
    public void An_erase_across_the_dies_does_both_parts()
    {
        using var rig = new Rig("W25M512JV");
        rig.Poke((32 * MiB) - 4096, new byte[8192]);

        Assert.Equal(EraseState.Done, ((IFlashChip)rig.Flash).EraseInBackground((32 * MiB) - 4096, 8192).Wait());

        AssertSame(Filled(8192, 0xFF), rig.Peek((32 * MiB) - 4096, 8192));
    }

    [Fact]
    public void Its_failure_shows_in_it_and_troubles_no_other_call()
    {
        using var rig = new Rig("W25Q80JV");
        IFlashChip chip = rig.Flash;
        IPendingErase erase = chip.EraseInBackground(0, 4096);
        rig.Chip.Wiring = SimulatedWiring.UnpluggedReadsOnes;
        Assert.Throws<FlashNotFoundException>(() => rig.Read(8192, 1));
        rig.Chip.Wiring = SimulatedWiring.Connected;

        rig.Flash.Program(8192, [1], 0, 1);

        Assert.Equal((EraseState.Failed, 1), (erase.Poll(), chip.ResetCount));
    }

    [Fact]
    public void An_erase_that_a_dip_tears_is_done_again_and_the_reset_is_counted()
    {
        using var rig = new Rig("W25Q80JV");
        IFlashChip chip = rig.Flash;
        IPendingErase erase = chip.EraseInBackground(0, 4096);
        rig.Chip.DipSupplyBefore(10);

        Assert.Equal((EraseState.Done, 1, 2), (erase.Wait(), chip.ResetCount, rig.Count(0x20)));
    }

    [Theory]
    [InlineData("W25Q128JV", 0, false)]
    [InlineData("W25Q128JV", 0, true)]
    [InlineData("W25Q256FV", 17, false)]
    [InlineData("W25M512JV", 49, false)]
    public void A_dip_while_the_host_is_away_is_seen_by_a_lock_bit_which_is_then_as_before(string part, int mebibyte, bool usesLocks)
    {
        using var rig = new Rig(part);
        int address = mebibyte * MiB;
        int die = mebibyte / 32;
        if (usesLocks)
        {
            rig.Flash.WriteStatusField("WPS", 1);
            rig.Flash.Protection.UnlockBlocks(address, 4096);
        }

        IFlashChip chip = rig.Flash;
        IPendingErase erase = chip.EraseInBackground(address, 4096);
        rig.Chip.PowerCycle();
        rig.Chip.Clock.Sleep(100_000);

        Assert.Equal((EraseState.Done, 1, 2), (erase.Wait(), chip.ResetCount, rig.Count(0x20, 0x21)));
        rig.Flash.WriteStatusField("WPS", 1, Persistence.Volatile, die);
        Assert.Equal(!usesLocks, rig.Chip.GetDie(die).IsProtected(address % (32 * MiB)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_chip_whose_locks_do_not_work_has_an_unpolled_erase_read_back(bool isPulledDown)
    {
        using var rig = new Rig("W25Q80JV");
        rig.Chip.Readings.DataOutIsPulledDown = isPulledDown;
        Array.ForEach(new byte[] { 0x36, 0x39, 0x3D }, rig.Chip.RemoveInstruction);
        rig.Flash.BeginErase(0, 4096);
        rig.Chip.Clock.Sleep(100_000);

        rig.Flash.WaitUntilIdle();

        Assert.Equal((1, 4096), (rig.Count(0x20), rig.Chip.Memory.BytesRead));
    }

    [Fact]
    public async Task Waiting_for_a_suspended_erase_throws_in_either_form()
    {
        using var rig = new Rig("W25Q80JV");
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(20));
        rig.Flash.BeginErase(0, 4096);
        rig.Flash.Suspend();

        Assert.Throws<InvalidOperationException>(rig.Flash.WaitUntilIdle);
        await Assert.ThrowsAsync<InvalidOperationException>(() => rig.Flash.WaitUntilIdleAsync(timeout.Token));
    }

    [Fact]
    public void A_lock_that_the_user_had_cleared_stays_clear_after_it_served_to_detect_a_reset()
    {
        using var rig = new Rig("W25Q128JV");
        SpiFlash flash = rig.Flash;
        flash.WriteStatusField("WPS", 1, Persistence.Volatile);
        flash.Protection.UnlockBlocks(MiB, 64 * KiB);
        flash.WriteStatusField("WPS", 0, Persistence.Volatile);

        flash.BeginErase(MiB - (64 * KiB), 192 * KiB);
        flash.WaitUntilIdle();

        flash.WriteStatusField("WPS", 1, Persistence.Volatile);
        Assert.Equal([true, false, true], new[] { MiB - 1, MiB, MiB + (64 * KiB) }.Select(rig.Die.IsProtected));
    }

    [Fact]
    public void Suspend_does_not_hold_it()
    {
        using var rig = new Rig("W25Q128JV");
        IPendingErase erase = ((IFlashChip)rig.Flash).EraseInBackground(0, 4096);

        Assert.False(rig.Flash.Suspend());
        rig.Flash.Erase(8192, 4096);

        Assert.Equal((EraseState.Done, 2, 0), (erase.Poll(), rig.Count(0x20), rig.Count(0x75)));
    }

    [Fact]
    public void Beside_a_suspended_job_it_runs_on_the_other_die_and_refuses_to_wait_on_the_same()
    {
        using var rig = new Rig("W25M512JV");
        IFlashChip chip = rig.Flash;
        IPendingErase beside = chip.EraseInBackground(40 * MiB, 4096);
        rig.Flash.BeginErase(0, 4096);
        Assert.True(rig.Flash.Suspend());

        Assert.Equal(EraseState.Done, beside.Wait());
        rig.Flash.Erase(41 * MiB, 4096);

        Assert.True(rig.Die.IsSuspended);
        Assert.Throws<InvalidOperationException>(() => chip.EraseInBackground(8192, 4096).Wait());
    }

    [Fact]
    public void A_protected_range_is_refused()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Flash.Protection.Protect(0, 64 * KiB);
        Assert.Throws<FlashProtectedException>(() => ((IFlashChip)rig.Flash).EraseInBackground(0, 4096));
    }
}
