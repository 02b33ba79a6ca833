namespace Iot.Device.WinbondFlash
{
    /// <summary>Erases whole sectors with the quickest instructions that stay inside them.</summary>
    internal sealed class EraseJob : Job
    {
        private readonly Worker _worker;
        private EraseWay _way;

        public EraseJob(Worker worker)
            : base(worker)
        {
            _worker = worker;
        }

        public EraseJob Init(int start, int end, EraseWay way, Confirmation confirmation)
        {
            SetRange(start, end, confirmation);
            _way = way;
            return this;
        }

        protected override bool Step(bool stop)
        {
            Done = Position;
            if (Done == End || stop)
            {
                return false;
            }

            Work erase = _way switch
            {
                EraseWay.Quickest => EraseSizes.First(Die.Part, Done, End, largest: Work.ChipErase),
                EraseWay.ByBlocks => EraseSizes.First(Die.Part, Done, End, largest: Work.Block64Erase),
                _ => Work.ChipErase,
            };
            _worker.StartErase(erase, Done);
            Position += Die.Part.SizeOf(erase);
            return true;
        }
    }
}
