#include "dissectors/context/layer.hpp"

namespace nsscope {

DissectorTable::DissectorTable(Layers layers, ServiceList services) : services_(services) {
    for (const LayerInfo* layer : layers) {
        for (const LayerKey key : layer->keys) entries_.push_back({key, layer});
    }
    for (const ServiceInfo* service : services) {
        if (service->sniff != nullptr) sniffers_.push_back(service);
    }
}

const ServiceInfo& DissectorTable::service_called(Bytes user_data) const {
    for (const ServiceInfo* service : services_) {
        if (service->claims_call != nullptr && service->claims_call(user_data)) return *service;
    }
    return services::unknown;
}

}  // namespace nsscope
