namespace Iot.Device.WinbondFlash
{
    /// <summary>Programs a range page by page.</summary>
    internal sealed class ProgramJob : Job
    {
        private readonly Worker _worker;
        private DataSource _data = null!;

        public ProgramJob(Worker worker)
            : base(worker)
        {
            _worker = worker;
        }

        public ProgramJob Init(int start, int end, DataSource data, Confirmation confirmation)
        {
            SetRange(start, end, confirmation);
            _data = data;
            return this;
        }

        protected override bool Step(bool stop)
        {
            Done = Position;
            if (Done == End || stop)
            {
                return false;
            }

            int count = ArrayWriter.ProgramLength(Die.Link, Done, End);
            _worker.StartProgram(Done, count, _data);
            Position += count;
            return true;
        }
    }
}
