namespace Iot.Device.WinbondFlash
{
    /// <summary>Reads from the chip, and leaves out all that changes it or expects it changed.</summary>
    internal sealed class DryRunWorker : IWorker
    {
        private readonly IWorker _real;
        private readonly Part _part;

        public DryRunWorker(IWorker real, Part part)
        {
            _real = real;
            _part = part;
        }

        public void Read(int address, byte[] buffer, int offset, int count) => _real.Read(address, buffer, offset, count);

        public void Verify(int address, int count, DataSource? expected, byte[] buffer)
        {
        }

        public void StartProgram(int address, int count, DataSource data)
        {
        }

        public void StartErase(Work erase, int address)
        {
            if (!_part.MayErase(erase, address))
            {
                throw _part.LacksSectors();
            }
        }

        public bool AreRecentPagesComplete() => true;

        public void NoteEqual(int count)
        {
        }
    }
}
