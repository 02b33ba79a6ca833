using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Tests.Releases;

/// <summary>Every chip that the simulator has, and some with a switch or a disguise after their name.</summary>
internal static class ChipModels
{
    public static SimulatedChip Create(string model)
    {
        string[] words = model.Split(", ");
        var chip = new SimulatedChip(words[0]) { TimeScale = 0.01 };
        SimulatedDie die = chip.GetDie();
        foreach (string word in words[1..])
        {
            switch (word)
            {
                case "QE set":
                    die.PresetStatusRegisters(0, 0x02, 0);
                    break;
                case "SR3 is 0":
                    die.PresetStatusRegisters(0, die.StatusRegister2, 0);
                    break;
                case "as EF4017":
                    chip.JedecId = 0xEF4017;
                    break;
                case "with a JV's table":
                    chip.Sfdp = new SimulatedChip("W25Q64JV").Sfdp;
                    break;
                default:
                    typeof(DatasheetReadings).GetProperty(word).SetValue(chip.Readings, true);
                    break;
            }
        }

        return chip;
    }
}
