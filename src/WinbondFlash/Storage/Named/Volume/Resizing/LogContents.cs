namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The records of a log, which keep their numbers.</summary>
    internal sealed class LogContents : IContents
    {
        private readonly RecordLog _log;

        public LogContents(RecordLog log) => _log = log;

        public int LeastSize(int atLeast) => _log.LeastRegionSize(Numbers.Max(atLeast, StoreLayout.LeastRegionSize));

        public void RequireReadable()
        {
            // A damaged record is copied as one.
        }

        public void CopyTo(FlashPartition target) => _log.CopyTo(target);
    }
}
