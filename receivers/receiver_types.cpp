#include "receivers/combining/suppression.h"
#include "receivers/receiver.h"

namespace pucchsim {

ReceiverType correlation_receiver(), coherent_receiver(), optimum_receiver();

const std::vector<ReceiverType>& receiver_types() {
  static const std::vector<ReceiverType> list = {correlation_receiver(), coherent_receiver(), optimum_receiver()};
  return list;
}

std::unique_ptr<Receiver> make_receiver(const ReceiverConfig& config) {
  return with_suppression(config, config.settings.type->make(config));
}

}  // namespace pucchsim
