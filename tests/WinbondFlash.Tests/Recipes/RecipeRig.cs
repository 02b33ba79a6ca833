using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Tests;

/// <summary>The recipes, compiled from the text of their page, and a memory with the stores that they open.</summary>
public abstract class RecipeRig : IDisposable
{
    internal const string Page = "docs/recipes.md";

    protected static readonly Type Recipes = CompileRecipes(code => code);
    protected static readonly DateTime Noon = new(2030, 5, 17, 12, 0, 0);

    protected RecipeRig()
    {
        Recipes.GetField("Console").SetValue(null, Printed);
        Start(Memory);
    }

    protected StringWriter Printed { get; } = new() { NewLine = "\n" };

    protected SimulatedMemory Memory { get; set; } = new(4 << 20);

    protected SettingsStore Settings { get; private set; }

    protected FileStore Files { get; private set; }

    protected RecordLog Log { get; set; }

    public void Dispose()
    {
        Printed.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The first block opens the stores. The others are members of a class that prints to a field.</summary>
    protected static Type CompileRecipes(Func<string, string> edit)
    {
        string[] blocks = Manual.Blocks(Page, "csharp");
        string code = $$"""
            {{Manual.UsingsOf(string.Concat(blocks))}}
            class Recipes
            {
                [ThreadStatic] public static TextWriter Console;

                static (SettingsStore, FileStore, RecordLog) Open(Iot.Device.WinbondFlash.IFlashMemory flash)
                {
                    {{Manual.WithoutUsings(blocks[0])}}
                    return (settings, files, log);
                }

                {{Manual.WithoutUsings(string.Concat(blocks[1..]))}}
            }
            """;
        return Manual.Compile((Page, edit(code))).GetType("Recipes");
    }

    protected void Start(IFlashMemory flash) =>
        (Settings, Files, Log) = ((SettingsStore, FileStore, RecordLog))Recipes.Call("Open", flash);

    protected void Restart()
    {
        Memory.Faults.CancelCut();
        Memory.PowerOn();
        Start(Memory);
    }

    /// <summary>Cuts the power in that program or erase, if the work gets so far, and then restarts.</summary>
    protected bool IsCutAt(int step, Action work)
    {
        Memory.Faults.CutPowerAt(step);
        Exception failure = Record.Exception(work);
        Assert.True(failure is null or PowerLossException, failure?.ToString());
        Restart();
        return failure is not null;
    }

    protected int AddressOf(ReadOnlySpan<byte> bytes)
    {
        byte[] image = new byte[Memory.Capacity];
        Memory.Peek(0, image, 0, image.Length);
        return image.AsSpan().IndexOf(bytes);
    }

    protected void AddReadings(int minutes)
    {
        for (int n = 0; n < minutes; n++)
        {
            Recipes.Call("AddReading", Log, Noon.AddMinutes(n), (float)n);
        }
    }
}
