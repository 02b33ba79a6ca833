using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class InstructionTableTests
{
    private static readonly string[][] Table =
    [
        .. Manual.Read("docs/parts.md").Split('\n')
            .Where(line => Regex.IsMatch(line, @"^\| (Opcode|[0-9A-F]{2}h) "))
            .Select(line => line.Split('|', StringSplitOptions.TrimEntries)),
    ];

    [Fact]
    public void Each_column_is_headed_by_a_part() =>
        Assert.Equal(Table[0][4..^1].Length, SpiFlashParts.Names.Count(part => ColumnOf(part) >= 0));

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void The_API_reaches_the_instructions_that_the_manual_lists_for_the_part(string part)
    {
        var accepted = new HashSet<string>();
        foreach (int lanes in new[] { 1, 4 })
        {
            using Rig rig = Named(part, lanes);
            UseEverything(rig.Flash);
            Assert.Empty(rig.Chip.Ignored);

            // Last, because a reset is followed by the probes of opening, which the chip ignores.
            Assert.Equal(rig.Flash.Supports(FlashFeatures.SoftwareReset), Record.Exception(rig.Flash.Reset) == null);
            accepted.UnionWith(Enumerable.Range(0, 255).Where(opcode => rig.Count((byte)opcode) > 0).Select(opcode => $"{opcode:X2}h"));
        }

        // A part without a column may use any instruction of the table.
        int column = ColumnOf(part);
        IEnumerable<string> listed = Table[1..]
            .Where(cells => column < 0 || cells[column] == "●")
            .SelectMany(cells => cells[1].Split(' '));
        Assert.Equal((column < 0 ? listed.Intersect(accepted) : listed).Order(), accepted.Order());
    }

    /// <summary>The headings leave out W25Q, or the W25 of another family.</summary>
    private static int ColumnOf(string part) => Array.IndexOf(Table[0], Regex.Replace(part, "^W25Q?", ""));

    private static void UseEverything(SpiFlash flash)
    {
        void If(FlashFeatures feature, Action action)
        {
            Exception e = Record.Exception(action);
            Assert.True(flash.Supports(feature) ? e == null : e is NotSupportedException, $"{feature}: {e}");
        }

        var bytes = new byte[32];
        foreach (int address in new[] { 0, flash.Capacity - (256 * KiB) })
        {
            flash.Erase(address + (28 * KiB), 100 * KiB);
            flash.Erase(address, 68 * KiB);
            flash.Program(address, [0x55], 0, 1);
            foreach (ReadMode mode in Enum.GetValues<ReadMode>())
            {
                Record.Exception(() => flash.Modes.ReadMode = mode);
                flash.Read(address, bytes, 0, 16);
            }
        }

        flash.EraseChip();
        flash.BeginErase(0, 4096);
        flash.Suspend();
        flash.Resume();
        flash.Protection.Protect(0, 4096 * (flash.Capacity > 16 * MiB ? 16 : 1));
        flash.Protection.Clear();
        flash.ReadJedecId();
        flash.ReadDeviceId();
        flash.ReadUniqueId();
        flash.ReadManufacturerDeviceId();
        If(FlashFeatures.MultiLaneDeviceId, () => flash.ReadManufacturerDeviceId(2));
        If(FlashFeatures.MultiLaneDeviceId | FlashFeatures.Quad, () => flash.ReadManufacturerDeviceId(4));
        If(FlashFeatures.Sfdp, () => flash.ReadSfdp());
        If(FlashFeatures.BurstWrap, () => flash.Modes.ReadWrapped(0, 8, bytes, 0, 16));
        If(FlashFeatures.VolatileStatus, () => flash.WriteStatusRegister2(flash.ReadStatusRegister2().WithComplement(true), Persistence.Volatile));
        If(FlashFeatures.SecurityRegisters, () => flash.SecurityRegisters.Program(1, 0, bytes, 0, 1));
        If(FlashFeatures.SecurityRegisters, () => flash.SecurityRegisters.Erase(1));
        If(FlashFeatures.StatusRegister3, () => flash.WriteStatusRegister3(flash.ReadStatusRegister3().WithBlockLocks(true)));
        If(FlashFeatures.BlockLocks, () => flash.Protection.UnlockBlocks(0, flash.Capacity / flash.DieCount));
        If(FlashFeatures.BlockLocks, () => flash.Protection.LockBlocks(0, 4096));
        If(FlashFeatures.BlockLocks, () => flash.Protection.LockBlocks(0, flash.Capacity / flash.DieCount));
        If(FlashFeatures.BlockLocks, () => flash.Protection.UnlockBlocks(0, 4096));
        If(FlashFeatures.FourByteMode, () => flash.Modes.SetFourByteMode(true));
        If(FlashFeatures.FourByteMode, () => flash.Modes.SetFourByteMode(false));
        If(FlashFeatures.ExtendedAddress, () => flash.Modes.ReadExtendedAddress());
        If(FlashFeatures.Qpi, () => flash.Modes.EnterQpi());
        If(FlashFeatures.PowerDown, flash.PowerDown);
    }
}
