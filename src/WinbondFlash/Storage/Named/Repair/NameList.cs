namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Puts names into findings, several to each. A report keeps 100 findings, which must fit a microcontroller's heap.
    /// </summary>
    internal sealed class NameList
    {
        private const int FullLength = 120;

        private readonly CheckReport _report;
        private readonly string _heading;
        private string _names = string.Empty;

        public NameList(CheckReport report, string heading)
        {
            _report = report;
            _heading = heading;
        }

        public void Add(Entry entry)
        {
            _names += (_names.Length == 0 ? string.Empty : ", ") + entry.ToString();
            if (_names.Length >= FullLength)
            {
                Flush();
            }
        }

        public void Flush()
        {
            if (_names.Length > 0)
            {
                _report.Add(_heading + _names + ".");
                _names = string.Empty;
            }
        }
    }
}
