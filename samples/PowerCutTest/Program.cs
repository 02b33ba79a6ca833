// How to test your own code against power cuts. Each block write is atomic, but two of them together are not:
// this test finds that fault in the first way of moving credit between two accounts, and passes the second.
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

const int Total = 100;

int twoBlocks = Test(
    "One block for each account",
    save: (store, a, b) =>
    {
        store.Write(0, [a], 0, 1);
        store.Write(1, [b], 0, 1);
    },
    sum: store => Read(store, 0)[0] + Read(store, 1)[0]);

int oneBlock = Test(
    "Both accounts in one block",
    save: (store, a, b) => store.Write(0, [a, b], 0, 2),
    sum: store => Read(store, 0)[0] + Read(store, 0)[1]);

return twoBlocks > 0 && oneBlock == 0 ? 0 : 1;

// Cuts the power in each program and erase of ten transfers in turn, torn in 20 ways each, and counts the wrong sums.
static int Test(string name, Action<BlockStore, byte, byte> save, Func<BlockStore, int> sum)
{
    int cuts = 0;
    int failures = 0;
    for (int seed = 1; seed <= 20; seed++)
    {
        for (int operation = 1; ; operation++)
        {
            var memory = new SimulatedMemory(32 * 1024);
            BlockStore store = BlockStore.Open(memory, blockSize: 16, blockCount: 2);
            save(store, Total, 0);

            memory.Faults.Seed = (1000 * seed) + operation;
            memory.Faults.CutPowerAt(operation);
            try
            {
                for (byte moved = 1; moved <= 10; moved++)
                {
                    save(store, (byte)(Total - moved), moved);
                }

                // The work ended before the cut came, so every operation has had its turn.
                break;
            }
            catch (PowerLossException)
            {
                memory.PowerOn();
                cuts++;
                failures += sum(BlockStore.Mount(memory)) == Total ? 0 : 1;
            }
        }
    }

    Console.WriteLine($"{name}: the sum was wrong after {failures} of {cuts} simulated power cuts.");
    return failures;
}

static byte[] Read(BlockStore store, int block)
{
    byte[] buffer = new byte[store.BlockSize];
    return store.TryRead(block, buffer, 0, out _) ? buffer : throw new InvalidDataException($"Block {block} is gone.");
}
